namespace Sympatry.Web.Dashboard;

/// <summary>The order parameter against one swept parameter.</summary>
/// <param name="Parameter">Null if nothing is swept.</param>
/// <param name="Categories">The parameter's values if they are not all finite numbers. An x is then a place in this list.</param>
internal sealed record SweepChart(
    string? Parameter, string Observable, string? TheoryName, string[]? Categories, bool Logarithmic, double From, double To,
    SweepCurve[] Curves);

/// <summary>Simulated points and a theory line, for one value of the other swept parameters or a range of them.</summary>
/// <param name="Critical">Where theory puts the transition, if the chart reaches it.</param>
internal sealed record SweepCurve(string Label, double? Critical, double[] TheoryX, float?[] Theory)
{
    public double[] X { get; init; } = [];

    public int[] Replicas { get; init; } = [];

    public float?[] Mean { get; init; } = [];

    public float?[] Sem { get; init; } = [];
}
