using System.Runtime.CompilerServices;
using Sympatry.Cluster.Status;
using Sympatry.Experiments;
using Sympatry.Models.Parameters;
using Sympatry.Results.Tables;
using Sympatry.Web.Api;

namespace Sympatry.Web.Dashboard;

/// <summary>The order parameter against one swept parameter.</summary>
/// <param name="Parameter">Null if nothing is swept.</param>
/// <param name="Categories">The parameter's values if they are not all finite numbers. An x is then a place in this list.</param>
internal sealed record SweepChart(
    string? Parameter, string Observable, string? TheoryName, string[]? Categories, double From, double To, SweepCurve[] Curves);

/// <summary>Simulated points and a theory line, for one value of the other swept parameters or a range of them.</summary>
/// <param name="Critical">Where theory puts the transition, if the chart reaches it.</param>
internal sealed record SweepCurve(
    string Label, double? Critical, double[] X, int[] Replicas, float?[] Mean, float?[] Sem, double[] TheoryX, float?[] Theory);

/// <summary>
/// Where an experiment's points go on its chart. A point has a place along the chart's axis, and a family, which is its combination of
/// the other axes. Each family is a curve, unless there are too many: then neighbours share one, with the theory of the middle one.
/// </summary>
internal sealed class SweepLayout
{
    private const int MostCurves = 6;
    private const int MostTheoryPoints = 120;

    private static readonly ConditionalWeakTable<Experiment, SweepLayout> Known = [];

    private readonly Experiment experiment;
    private readonly SweepAxis? axis;
    private readonly string[]? categories;
    private readonly int places, stride, families;
    private readonly double from, to;
    private readonly int[] theoryPlaces;
    private readonly (string Label, int Middle, double? Critical)[] curves;

    private SweepLayout(Experiment experiment)
    {
        this.experiment = experiment;
        axis = experiment.Sweep.FirstOrDefault(each => each.Parameter == experiment.Model.ControlParameter && each.Values.Count > 1)
            ?? experiment.Sweep.MaxBy(each => each.Values.Count);
        if (axis?.Values.All(value => value is NumberValue { Number: var number } && double.IsFinite(number)) == false)
            categories = [.. axis.Values.Select(value => $"{value}")];
        places = axis?.Values.Count ?? 1;
        stride = experiment.Sweep.SkipWhile(each => each != axis).Skip(1).Aggregate(1, (count, each) => count * each.Values.Count);
        families = experiment.Points / places;
        (from, to) = (Enumerable.Range(0, places).Min(XOf), Enumerable.Range(0, places).Max(XOf));
        theoryPlaces = RunTheory.Of(experiment).Name is null ? [] : [.. Thinning.Spread(places, MostTheoryPoints).OrderBy(XOf)];

        var count = Math.Min(families, MostCurves);
        int FirstFamilyOf(int curve) => ((curve * families) + count - 1) / count;
        curves = [.. Enumerable.Range(0, count).Select(curve => Describe(FirstFamilyOf(curve), FirstFamilyOf(curve + 1) - 1))];
    }

    public static SweepLayout Of(Experiment experiment) => Known.GetValue(experiment, static key => new SweepLayout(key));

    public SweepChart Chart(IEnumerable<PointAggregate> points)
    {
        var theory = RunTheory.Of(experiment);
        var theoryAt = theory.Lookup();
        var byCurve = points.ToLookup(point => FamilyOf(point.Point) * curves.Length / families);
        var drawn = curves.Select((curve, index) =>
        {
            // A curve has one point at each x, so a shared one takes the first family that has reached it.
            var own = byCurve[index].DistinctBy(point => PlaceOf(point.Point)).OrderBy(point => XOf(PlaceOf(point.Point))).ToList();
            return new SweepCurve(
                curve.Label,
                curve.Critical,
                [.. own.Select(point => XOf(PlaceOf(point.Point)))],
                [.. own.Select(point => point.Replicas)],
                [.. own.Select(point => point.Mean.Plotted())],
                [.. own.Select(point => point.StandardError.Plotted())],
                [.. theoryPlaces.Select(XOf)],
                [.. theoryPlaces.Select(place => theoryAt(PointAt(curve.Middle, place)).Plotted())]);
        });
        return new SweepChart(axis?.Parameter, experiment.Model.OrderParameter, theory.Name, categories, from, to, [.. drawn]);
    }

    private (string, int, double?) Describe(int first, int last)
    {
        var middle = (first + last) / 2;
        var critical = axis is null || categories is not null
            ? double.NaN
            : experiment.Model.CriticalValue(axis.Parameter, experiment.PointAt(PointAt(middle, 0)).Values);
        var label = first == last ? LabelOf(first) : $"{LabelOf(first)} to {LabelOf(last)}";
        return (label, middle, critical >= from && critical <= to ? critical : null);
    }

    private string LabelOf(int family) =>
        string.Join(", ", experiment.SweptAt(PointAt(family, 0)).Where(swept => swept.Parameter != axis?.Parameter));

    private int PlaceOf(int point) => point / stride % places;

    private int FamilyOf(int point) => (point / stride / places * stride) + (point % stride);

    private int PointAt(int family, int place) => (((family / stride * places) + place) * stride) + (family % stride);

    private double XOf(int place) => axis is null || categories is not null ? place : ((NumberValue)axis.Values[place]).Number;
}
