using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Models.Deme;
using Sympatry.Models.Deme.Kernels;
using static Sympatry.Models.Tests.Deme.Lattices;

namespace Sympatry.Models.Tests.Deme;

public sealed class PlanTests
{
    /// <summary>The layout decides the last bits of a result, so one that changes belongs in the upgrade notes.</summary>
    [Theory]
    [InlineData(128, 0, "periodic", "Discs 1 × 160, 128 × 1")]
    [InlineData(128, 0.5, "periodic", "Blocks 1 × 128, 1 × 128")]
    [InlineData(1024, 0, "periodic", "Discs 2 × 544, 1024 × 1")]
    [InlineData(1536, 0.5, "periodic", "ColumnSums 1 × 1536, 1536 × 1")]
    [InlineData(1024, 2, "periodic", "Blocks 1 × 1024, 1 × 1024")]
    [InlineData(1024, 2, "closed", "Blocks 1 × 1080, 1 × 1080")]
    public void The_usual_lattices_keep_their_layouts(int side, double smoothing, string boundary, string layout)
    {
        var plan = Plan(Defaults.Sized(side, side).With("smoothing", smoothing).With("boundary", boundary));
        Assert.Equal(layout, $"{plan.Method} {plan.Slabs} × {plan.SegmentLength}, {plan.Blocks.Count} × {plan.Blocks.Length}");
    }

    [Theory]
    [InlineData(10_000_000, 1)]
    [InlineData(1, 10_000_000)]
    [InlineData(9973, 9973)]
    [InlineData(40_000, 40_000)]
    public void The_widest_neighbourhood_has_a_plan_that_covers_any_lattice(int height, int width)
    {
        foreach (var boundary in (string[])["periodic", "closed"])
        {
            var plan = Plan(Defaults.Sized(height, width).With("competition_radius", 5000).With("boundary", boundary));
            Assert.InRange(width, ((plan.Slabs - 1) * plan.SlabWidth) + 1, plan.Slabs * plan.SlabWidth);
            Assert.InRange(height, ((plan.Blocks.Count - 1) * plan.Blocks.Own) + 1, plan.Blocks.Count * plan.Blocks.Own);
        }
    }

    [Fact]
    public void Sharp_discs_are_summed_where_the_population_is_too_dense_for_transforms()
    {
        var values = Defaults.With("competition_radius", 24);
        Assert.NotEqual(Method.Discs, Plan(values).Method);
        Assert.Equal(Method.Discs, Plan(values.With("crowding", new CurveValue(new Curve([0, 500], [1, 0])))).Method);
        Assert.Equal(Method.Discs, Plan(values.With("habitat", new InputValue(Map.Uniform(128, 128, 500)))).Method);
    }

    [Fact]
    public void A_large_lattice_with_wide_neighbourhoods_can_be_tiled_and_needs_under_32_bytes_a_site()
    {
        var large = Engine.Configure(Defaults.Sized(8192, 8192).With("competition_radius", 90).With("smoothing", 4));
        Assert.True(large.UsefulParts >= 4, $"{large.UsefulParts}");
        Assert.InRange(large.Cost.MemoryBytes / 8192 / 8192, 16, 32);
    }

    private static StepPlan Plan(ParameterValues values) => new(new DemeRules(values));
}
