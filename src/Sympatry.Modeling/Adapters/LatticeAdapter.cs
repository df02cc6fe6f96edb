using System.Reflection;
using System.Reflection.Emit;
using Sympatry.Modeling.Figures;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Modeling.State;

namespace Sympatry.Modeling.Adapters;

/// <summary>Runs a <see cref="Lattice{T}"/> in tiles.</summary>
internal sealed class LatticeAdapter<T> : RulesAdapter
    where T : unmanaged
{
    private readonly DynamicMethod?[] columnSteps = new DynamicMethod?[Enum.GetValues<ColumnKind>().Length];

    public LatticeAdapter(RulesDeclaration declaration)
    {
        Declaration = declaration;
        if (Members.StateOf(declaration.Type).FirstOrDefault() is { } field)
        {
            throw new InvalidModelException(
                $"The field '{Members.NameOf(field)}' cannot be saved: a lattice keeps all its state in its sites, since each tile has its "
                + "own copy of the fields. Mark it [Parameter], or [NotSaved] if it follows from the parameters.");
        }

        if (Layers.Count == 0)
            throw new InvalidModelException($"A site of type {typeof(T).Name} holds no number. Use a number, a bool, an enum or a struct.");
        if (declaration.Snapshots.Count > 0)
            throw new InvalidModelException("A lattice's snapshot is its sites, so it takes no [Snapshot].");

        var observables = declaration.Observables.Concat(declaration.HiddenObservables);
        SiteObservables = [.. observables.Where(observable => observable.TakesArguments).Select(observable => observable.Method!)];
        foreach (var method in SiteObservables)
        {
            var arguments = method.GetParameters().Select(argument => argument.ParameterType);
            var isNumber = method.ReturnType == typeof(double) || method.ReturnType == typeof(int) || method.ReturnType == typeof(bool);
            if (!isNumber || !arguments.SequenceEqual([typeof(Lattice<T>.Site)]))
                throw new InvalidModelException($"The observable '{method.Name}' must be declared as: double {method.Name}(Site site)");
        }
    }

    public RulesDeclaration Declaration { get; }

    /// <summary>The observables that take a site, hidden ones too.</summary>
    public IReadOnlyList<MethodInfo> SiteObservables { get; }

    /// <summary>Gives one sum for each of <see cref="SiteObservables"/>.</summary>
    public RowSums<T> SumRow => field ??= RowSumCompiler<T>.Compile(Declaration.Type, SiteObservables);

    public IReadOnlyList<NumberField> Layers { get; } = NumberField.AllOf(typeof(T));

    public Lattice<T> CreateRules(ParameterValues values) => (Lattice<T>)Declaration.Create(values);

    /// <summary>Bound to a tile's own instance of the rules.</summary>
    public ColumnStep<T> ColumnStepOf(Lattice<T> rules, ColumnKind kind)
    {
        var columnStep = columnSteps[(int)kind] ??= ColumnStepCompiler<T>.Compile(rules, kind);
        return columnStep.CreateDelegate<ColumnStep<T>>(rules);
    }

    public override Scenario Configure(ParameterValues values) => new LatticeScenario<T>(this, values);

    public override IEnumerable<Figure> Figures(IRunData run) =>
        LatticeFigures.Of(run, Layers, values => (FieldFormat)Configure(values).Snapshot!);
}
