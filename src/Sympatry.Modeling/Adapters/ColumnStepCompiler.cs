using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Sympatry.Modeling.Adapters;

/// <summary>Which site of each lane's row a <see cref="ColumnStep{T}"/> steps.</summary>
internal enum ColumnKind
{
    /// <summary>That in column x, whose neighbours may wrap.</summary>
    Side,

    /// <summary>That in column x, which is among the <see cref="LatticeGeometry.InteriorColumns"/>.</summary>
    Interior,

    /// <summary>One that the lane draws for itself, from the columns below x.</summary>
    Random,
}

/// <summary>Steps one site of each lane's row.</summary>
internal delegate void ColumnStep<T>(RowWindow<T> first, RowWindow<T> second, RowWindow<T> third, RowWindow<T> fourth, int x)
    where T : unmanaged;

/// <summary>
/// Writes a method that calls a model's own Step for each lane, so that the runtime can inline it.
/// The loop over the columns stays outside, since only outside a loop does the runtime compile <c>a ? b : c</c> without a branch.
/// </summary>
internal static class ColumnStepCompiler<T>
    where T : unmanaged
{
    /// <summary>Gives a method that becomes a <see cref="ColumnStep{T}"/> once it is bound to any rules of the same type.</summary>
    public static DynamicMethod Compile(Lattice<T> rules, ColumnKind kind)
    {
        var step = new Action<Lattice<T>.Site>(rules.Step).Method;
        var setLane = typeof(ModelRules).GetProperty(nameof(ModelRules.Lane), BindingFlags.Instance | BindingFlags.NonPublic)!.SetMethod!;

        // It belongs to the model's module, so an exception is the model's even if Step has no frame of its own.
        Type[] arguments = [rules.GetType(), .. Enumerable.Repeat(typeof(RowWindow<T>), ModelRules.Lanes), typeof(int)];
        var method = new DynamicMethod(step.Name, returnType: null, arguments, step.Module, skipVisibility: true);
        var code = method.GetILGenerator();
        for (var lane = 0; lane < ModelRules.Lanes; lane++)
        {
            // rules.Lane = lane;
            code.Emit(OpCodes.Ldarg_0);
            code.Emit(OpCodes.Ldc_I4, lane);
            code.Emit(OpCodes.Conv_I);
            code.Emit(OpCodes.Call, setLane);

            // rules.Step(new Site(the lane's window, x, isInterior));
            code.Emit(OpCodes.Ldarg_0);
            code.Emit(OpCodes.Ldarg_S, (byte)(1 + lane));
            code.Emit(OpCodes.Ldarg_S, (byte)(arguments.Length - 1));
            if (kind == ColumnKind.Random)
            {
                // DrawColumn(x, rules) takes the place of x.
                code.Emit(OpCodes.Ldarg_0);
                code.Emit(OpCodes.Call, new Func<int, ModelRules, int>(DrawColumn).Method);
            }
            code.Emit(OpCodes.Ldc_I4, kind == ColumnKind.Interior ? 1 : 0);
            code.Emit(OpCodes.Newobj, Lattice<T>.Site.Constructor);
            code.Emit(OpCodes.Call, step);
        }
        code.Emit(OpCodes.Ret);
        return method;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int DrawColumn(int width, ModelRules rules) => rules.Random.Generator.Below(width);
}
