using Sympatry.Models;
using Sympatry.Models.Checks;
using Sympatry.Models.Figures;
using Sympatry.Models.Parameters;
using Sympatry.Models.Simulations;
using Sympatry.Models.Theories;

namespace Sympatry.Results.Tests;

/// <summary>A real model with a fault put into its engine, its theory, its figures or its checks.</summary>
internal sealed class AlteredModel(Model model) : Model
{
    /// <summary>What the engine makes of the parameters that it is given.</summary>
    public Func<ParameterValues, ParameterValues> Misread { get; init; } = values => values;

    public Func<ParameterValues, Prediction>? Theory { get; init; }

    public Func<IEnumerable<Figure>>? OwnFigures { get; init; }

    public IReadOnlyList<Check>? OwnChecks { get; init; }

    public override string Name => model.Name;

    public override string Summary => model.Summary;

    public override string Citation => model.Citation;

    public override string Methods => model.Methods;

    public override long DefaultSteps => model.DefaultSteps;

    public override IReadOnlyList<Parameter> Parameters => model.Parameters;

    public override string ControlParameter => model.ControlParameter;

    public override string OrderParameter => model.OrderParameter;

    public override IReadOnlyList<TheoryColumn> TheoryColumns => model.TheoryColumns;

    public override IReadOnlyList<Check> Checks => OwnChecks ?? model.Checks;

    public override Scenario Configure(ParameterValues values) => model.Configure(Misread(values));

    public override Func<ParameterValues, Prediction> TheoryFor(IEnumerable<PointMeans> simulated) => Theory ?? model.TheoryFor(simulated);

    public override double CriticalValue(string parameter, ParameterValues values) => model.CriticalValue(parameter, values);

    public override IEnumerable<Figure> Figures(IRunData run) => OwnFigures?.Invoke() ?? model.Figures(run);
}
