using Sympatry.Models.Checks;
using Sympatry.Models.Figures;
using Sympatry.Models.Parameters;
using Sympatry.Models.Simulations;
using Sympatry.Models.Theories;

namespace Sympatry.Models.Tests.Checks;

/// <summary>An engine with a wrong rule: it runs other values than those it is given.</summary>
internal sealed class AlteredModel(Model real, Func<ParameterValues, ParameterValues> alter) : Model
{
    public override string Name => real.Name;

    public override string Summary => real.Summary;

    public override string Citation => real.Citation;

    public override string Methods => real.Methods;

    public override long DefaultSteps => real.DefaultSteps;

    public override IReadOnlyList<Parameter> Parameters => real.Parameters;

    public override string ControlParameter => real.ControlParameter;

    public override string OrderParameter => real.OrderParameter;

    public override IReadOnlyList<TheoryColumn> TheoryColumns => real.TheoryColumns;

    public override IReadOnlyList<Check> Checks => real.Checks;

    public override Scenario Configure(ParameterValues values) => real.Configure(alter(values));

    public override Func<ParameterValues, Prediction> TheoryFor(IEnumerable<PointMeans> simulated) => real.TheoryFor(simulated);

    public override double CriticalValue(string parameter, ParameterValues values) => real.CriticalValue(parameter, values);

    public override IEnumerable<Figure> Figures(IRunData run) => real.Figures(run);
}
