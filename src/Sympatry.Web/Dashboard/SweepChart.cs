using Sympatry.Cluster.Status;
using Sympatry.Experiments;
using Sympatry.Models.Parameters;
using Sympatry.Results.Tables;
using Sympatry.Web.Api;

namespace Sympatry.Web.Dashboard;

/// <summary>Simulated points and a theory line for one value of the other swept parameters, or for a range of them.</summary>
internal sealed record SweepCurve(string Label, double[] X, int[] Replicas, float?[] Mean, float?[] Sem, double[] TheoryX, float?[] Theory);

/// <summary>The order parameter against one swept parameter.</summary>
/// <param name="Parameter">Null if nothing is swept.</param>
/// <param name="Categories">The parameter's values if they are not all finite numbers. An x is then a place in this list.</param>
/// <param name="Critical">Where theory puts the transition, if there is one curve and the chart reaches it.</param>
internal sealed record SweepChart(
    string? Parameter, string Observable, string? TheoryName, string[]? Categories, double From, double To, double? Critical, SweepCurve[] Curves)
{
    private const int MostCurves = 6;
    private const int MostTheoryPoints = 120;

    public static SweepChart Of(Experiment experiment, PointAggregate[] points, string? theoryName, Func<int, double> theoryAt)
    {
        var grid = new Grid(experiment);
        var groups = Math.Min(grid.Families, MostCurves);
        var byGroup = points.ToLookup(point => (int)((long)grid.FamilyOf(point.Point) * groups / grid.Families));
        int FirstOf(int group) => (int)((((long)group * grid.Families) + groups - 1) / groups);
        int[] line = theoryName is null ? [] : [.. Thinning.Spread(grid.Places, MostTheoryPoints).OrderBy(grid.X)];

        SweepCurve CurveOf(int group)
        {
            var (first, last) = (FirstOf(group), FirstOf(group + 1) - 1);

            // A curve has one point at each x, so a range of families is drawn by whichever reached that x.
            var members = byGroup[group].DistinctBy(point => grid.PlaceOf(point.Point)).OrderBy(point => grid.X(grid.PlaceOf(point.Point))).ToList();
            return new SweepCurve(
                first == last ? grid.Label(first) : $"{grid.Label(first)} to {grid.Label(last)}",
                [.. members.Select(point => grid.X(grid.PlaceOf(point.Point)))],
                [.. members.Select(point => point.Replicas)],
                [.. members.Select(point => point.Mean.Plotted())],
                [.. members.Select(point => point.StandardError.Plotted())],
                [.. line.Select(grid.X)],
                [.. line.Select(place => theoryAt(grid.PointAt((first + last) / 2, place)).Plotted())]);
        }

        var (from, to) = (Enumerable.Range(0, grid.Places).Min(grid.X), Enumerable.Range(0, grid.Places).Max(grid.X));
        var critical = grid is { Families: 1, Categories: null, Parameter: { } parameter }
            ? experiment.Model.CriticalValue(parameter, experiment.PointAt(0).Values)
            : double.NaN;
        return new SweepChart(
            grid.Parameter, experiment.Model.OrderParameter, theoryName, grid.Categories, from, to,
            critical >= from && critical <= to ? critical : null, [.. Enumerable.Range(0, groups).Select(CurveOf)]);
    }

    /// <summary>Splits a point's number into its place along the chart's axis and its family, the combination of the other axes.</summary>
    private sealed class Grid
    {
        private readonly Experiment experiment;
        private readonly SweepAxis? axis;
        private readonly int stride;

        public Grid(Experiment experiment)
        {
            this.experiment = experiment;
            axis = experiment.Sweep.FirstOrDefault(each => each.Parameter == experiment.Model.ControlParameter && each.Values.Count > 1)
                ?? experiment.Sweep.MaxBy(each => each.Values.Count);
            stride = experiment.Sweep.SkipWhile(each => each != axis).Skip(1).Aggregate(1, (count, each) => count * each.Values.Count);
            if (axis?.Values.All(value => value is NumberValue { Number: var number } && double.IsFinite(number)) == false)
                Categories = [.. axis.Values.Select(value => $"{value}")];
        }

        public string? Parameter => axis?.Parameter;

        public string[]? Categories { get; }

        public int Places => axis?.Values.Count ?? 1;

        public int Families => experiment.Points / Places;

        public int PlaceOf(int point) => point / stride % Places;

        public int FamilyOf(int point) => (point / stride / Places * stride) + (point % stride);

        public int PointAt(int family, int place) => (((family / stride * Places) + place) * stride) + (family % stride);

        public double X(int place) => axis is null || Categories is not null ? place : ((NumberValue)axis.Values[place]).Number;

        public string Label(int family) => string.Join(
            ", ", experiment.SweptAt(PointAt(family, 0)).Where(swept => swept.Parameter != Parameter).Select(swept => $"{swept.Parameter} = {swept.Value}"));
    }
}

internal static class PlottedValues
{
    /// <summary>Single precision is plenty for a chart, and halves the text.</summary>
    public static float? Plotted(this double value) => float.IsFinite((float)value) ? (float)value : null;
}
