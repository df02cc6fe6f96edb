using Sympatry.Modeling;
using Sympatry.Modeling.Checks;
using Sympatry.Modeling.Figures;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Modeling.Theories;

namespace Sympatry.Models.Tests.Checks;

/// <summary>A real model with a fault put into its engine, its theory, its figures or its checks.</summary>
/// <param name="alter">Gives the engine a wrong rule: it runs other values than those it is given.</param>
internal sealed class AlteredModel(Model real, Func<ParameterValues, ParameterValues>? alter = null) : Model
{
    public Func<ParameterValues, Prediction>? Theory { get; init; }

    public Func<IEnumerable<Figure>>? OwnFigures { get; init; }

    public Func<ParameterValues, Scenario>? OwnScenario { get; init; }

    public IReadOnlyList<Check>? OwnChecks { get; init; }

    public override string Name => real.Name;

    public override string Summary => real.Summary;

    public override string Citation => real.Citation;

    public override string Methods => real.Methods;

    public override long DefaultSteps => real.DefaultSteps;

    public override IReadOnlyList<Parameter> Parameters => real.Parameters;

    public override string ControlParameter => real.ControlParameter;

    public override string OrderParameter => real.OrderParameter;

    public override IReadOnlyList<TheoryColumn> TheoryColumns => real.TheoryColumns;

    public override IReadOnlyList<Check> Checks => OwnChecks ?? real.Checks;

    /// <summary>Runs the check whose name starts with <paramref name="check"/>, on an engine that has one parameter wrong.</summary>
    public static IEnumerable<Measurement> Findings(Model real, string check, string parameter, double value) => real.Checks
        .Single(candidate => candidate.Name.StartsWith(check, StringComparison.Ordinal))
        .Run(new AlteredModel(real, values => values.With(parameter, value)));

    public override Scenario Configure(ParameterValues values) =>
        OwnScenario?.Invoke(values) ?? real.Configure(alter?.Invoke(values) ?? values);

    public override Func<ParameterValues, Prediction> TheoryFor(IEnumerable<PointMeans> simulated) => Theory ?? real.TheoryFor(simulated);

    public override double CriticalValue(string parameter, ParameterValues values) => real.CriticalValue(parameter, values);

    public override IEnumerable<Figure> Figures(IRunData run) => OwnFigures?.Invoke() ?? real.Figures(run);
}
