using System.Reflection;
using System.Reflection.Emit;

namespace Sympatry.Modeling.Adapters;

/// <summary>Adds up each observable of a site over a window's row, from the left.</summary>
internal delegate void RowSums<T>(Lattice<T> rules, RowWindow<T> window, int width, double[] sums)
    where T : unmanaged;

/// <summary>
/// Writes one loop for all of a model's observables of a site, so that the runtime can inline them.
/// To call a simple one through a delegate takes several times as long as its own work.
/// </summary>
internal sealed class RowSumCompiler<T>
    where T : unmanaged
{
    private readonly ILGenerator code;
    private readonly LocalBuilder x;
    private readonly (MethodInfo Observable, LocalBuilder Sum)[] terms;

    private RowSumCompiler(ILGenerator code, IEnumerable<MethodInfo> observables)
    {
        this.code = code;
        x = code.DeclareLocal(typeof(int));
        terms = [.. observables.Select(observable => (observable, code.DeclareLocal(typeof(double))))];
    }

    public static RowSums<T> Compile(Type rules, IEnumerable<MethodInfo> observables)
    {
        // The loop belongs to the model's module, so an exception is the model's even if the observable has no frame of its own.
        Type[] arguments = [typeof(Lattice<T>), typeof(RowWindow<T>), typeof(int), typeof(double[])];
        var method = new DynamicMethod("the observables of a site", returnType: null, arguments, rules.Module, skipVisibility: true);
        new RowSumCompiler<T>(method.GetILGenerator(), observables).WriteLoop();
        return method.CreateDelegate<RowSums<T>>();
    }

    private void WriteLoop()
    {
        var nextSite = code.DefineLabel();
        var endOfRow = code.DefineLabel();

        // The first site comes before the loop, which can then reuse its lookups of rows and its check of the reach.
        AddSite();
        CompareColumnWithWidth(OpCodes.Bge, endOfRow);
        code.MarkLabel(nextSite);
        AddSite();
        CompareColumnWithWidth(OpCodes.Blt, nextSite);
        code.MarkLabel(endOfRow);

        foreach (var (index, term) in terms.Index())
        {
            // sums[index] = sum;
            code.Emit(OpCodes.Ldarg_3);
            code.Emit(OpCodes.Ldc_I4, index);
            code.Emit(OpCodes.Ldloc, term.Sum);
            code.Emit(OpCodes.Stelem_R8);
        }
        code.Emit(OpCodes.Ret);
    }

    private void AddSite()
    {
        foreach (var (observable, sum) in terms)
        {
            // sum += rules.Observable(new Site(window, x, isInterior: false)); where a bool is 0 or 1.
            code.Emit(OpCodes.Ldloc, sum);
            if (!observable.IsStatic)
            {
                code.Emit(OpCodes.Ldarg_0);
                code.Emit(OpCodes.Castclass, observable.DeclaringType!);
            }
            code.Emit(OpCodes.Ldarg_1);
            code.Emit(OpCodes.Ldloc, x);
            code.Emit(OpCodes.Ldc_I4_0);
            code.Emit(OpCodes.Newobj, Lattice<T>.Site.Constructor);
            code.Emit(observable.IsStatic ? OpCodes.Call : OpCodes.Callvirt, observable);
            code.Emit(OpCodes.Conv_R8);
            code.Emit(OpCodes.Add);
            code.Emit(OpCodes.Stloc, sum);
        }

        // x++;
        code.Emit(OpCodes.Ldloc, x);
        code.Emit(OpCodes.Ldc_I4_1);
        code.Emit(OpCodes.Add);
        code.Emit(OpCodes.Stloc, x);
    }

    private void CompareColumnWithWidth(OpCode branch, Label target)
    {
        code.Emit(OpCodes.Ldloc, x);
        code.Emit(OpCodes.Ldarg_2);
        code.Emit(branch, target);
    }
}
