using MathNet.Numerics;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Models.Deme;
using Sympatry.Models.Deme.Theory;
using static Sympatry.Models.Tests.Deme.Lattices;

namespace Sympatry.Models.Tests.Deme;

public sealed class DemeCurveTests
{
    private static readonly Curve Logistic = new([0, 1], [1, 0]);
    private static readonly Curve Disc = new([0, 1], [1, 1]);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 48)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_curves_match_the_plain_twin(int seed)
    {
        var values = RandomCurves(seed);
        using var tuned = values.After(0, tiles: 1 + (seed % 7), layout: Layouts.Random(values, seed));

        // Each step starts from the engine's field, since a jagged curve would magnify the round-off of the step before.
        for (var step = 0; step < 2; step++)
        {
            var twin = new PlainLattice(values, tuned.Layers());
            tuned.Advance();
            twin.Advance();
            Assert.Equal(twin.Layers.Flat(), tuned.Layers().Flat(), (expected, actual) => Math.Abs(expected - actual) < 1e-11);
        }
    }

    [Fact]
    public void The_random_curves_reach_each_way_of_averaging_with_one_field_and_with_four()
    {
        var plans = Enumerable.Range(0, Seeds.Count).Select(seed => Layouts.RandomPlan(RandomCurves(seed), seed));
        var withCrowding = plans.Where(plan => plan.Rules.CrowdingCurve is not null);
        Assert.Equal(3 * 2, withCrowding.DistinctBy(plan => (plan.Method, plan.Channels)).Count());
    }

    [Theory]
    [InlineData(1, 2, 1000)]
    [InlineData(1e4, 2000, 20)]
    public void A_row_that_spans_a_long_curve_and_a_field_that_needs_direct_sums_match_the_plain_twin(double peak, double end, int points)
    {
        var random = new Random(points);
        var start = Grid(12, 90, (_, x) => peak * random.NextDouble() * x / 45);
        var values = Defaults.With("mating_radius", 2).With("competition_radius", 3).StartingFrom(start)
            .With("kernel", Curves.Random(random, 5, 1.5))
            .With("crowding", Curves.Tracing(x => Math.Abs(Math.Cos(9 * x / end)), end, points));
        using var tuned = values.After(1, tiles: 3);
        var twin = new PlainLattice(values, [start]);
        twin.Advance();
        Assert.Equal(twin.Layers.Flat(), tuned.Layers().Flat(), (expected, actual) => Math.Abs(expected - actual) < 1e-11 * peak);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Neither_tiles_nor_a_resume_nor_the_vector_width_change_a_bit(int seed) =>
        TileTests.AssertSameBitsAnyhow(RandomCurves(seed), seed);

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 1)]
    [InlineData(true, 1 - 1e-13)]
    public void Curves_that_trace_the_defaults_give_the_known_field(bool tracesKernel, double weightAtEdge)
    {
        var start = Grid(24, 40, (y, x) => 0.5 + (((3 * x) + (7 * y)) % 11 / 20.0));
        var values = Defaults.With("crowding", Logistic).StartingFrom(start);
        using var lattice = (tracesKernel ? values.With("kernel", new Curve([0, 1], [1, weightAtEdge])) : values).After(20);
        Assert.Equal(0.9495731499, lattice.Observe()["mean_density"], 1e-10);
        Assert.Equal(0.9870825955, lattice.Layers()[0][5, 17], 1e-10);
    }

    [Theory]
    [InlineData(0.9, 2)]
    [InlineData(0.3, 3.5)]
    [InlineData(0.9, 0.1)]
    public void Curves_that_trace_the_defaults_give_their_theory(double survival, double birthRate)
    {
        var values = Defaults.With("survival", survival).With("birth_rate", birthRate);
        var expected = DemeTheory.Predict(values).Values;
        Assert.Equal(expected, DemeTheory.Predict(values.With("crowding", Logistic)).Values);
        Assert.Equal(expected, DemeTheory.Predict(values.With("kernel", Disc)).Values);

        // A curve that is not quite level takes the general path, which has no critical smoothing.
        var general = DemeTheory.Predict(values.With("kernel", new Curve([0, 0.5, 1], [1, 1, 1 - 1e-13]))).Values;
        Assert.Equal([.. expected.SkipLast(1), double.NaN], general);
    }

    [Fact]
    public void Fine_curves_near_the_theory_of_a_blurred_edge_and_of_gaussian_crowding()
    {
        // Straight lines 0.004 apart are within 3e-5 of this edge, and h multiplies an error in A by 19.
        var values = Defaults.With("mating_radius", 10).With("smoothing", 1);
        var edge = Curves.Tracing(x => 1 / (1 + Math.Exp(10 * (x - 1))), 4, 1000);
        Assert.Equal(DemeTheory.Predict(values).Values[2], DemeTheory.Predict(values.With("kernel", edge)).Values[2], 6e-4);

        // A segment's slope is that at its middle, at most 0.002 from the density, so it is within 0.6% there.
        var crowding = Curves.Tracing(x => Math.Exp(-x * x), 4, 1000);
        var theory = DemeTheory.Predict(Defaults.With("smoothing", 0.1).With("crowding", crowding)).Values;
        Assert.Equal(1.730818, theory[0], 1e-5);
        Assert.Equal(-0.180218, theory[2], 0.006);
    }

    [Theory]
    [InlineData(1, 0.01)]
    [InlineData(2, 0.7)]
    [InlineData(3, 9)]
    public void The_amplitude_factor_of_a_curve_is_its_hankel_transform(int seed, double wavenumber)
    {
        var curve = Curves.Random(new Random(seed), 8, 2);
        var neighbourhood = Neighbourhood.Of(new CurveValue(curve), 5, 0);
        var factor = AmplitudeFactor.Of(neighbourhood, wavenumber);
        Assert.Equal(Transform(wavenumber) / Transform(0), factor.Value, 1e-10);
        Assert.Equal((Transform(wavenumber + 1e-5) - Transform(wavenumber - 1e-5)) / 2e-5 / Transform(0), factor.Slope, 1e-7);
        Assert.InRange(Math.Abs(factor.Value), 0, AmplitudeFactor.Envelope(neighbourhood.Curve!, 5, wavenumber));

        double Transform(double k) => Enumerable.Range(1, curve.Count - 1).Sum(point => Integrate.GaussLegendre(
            x => x * Curves.PlainAt(curve, x, 0) * SpecialFunctions.BesselJ(0, 5 * k * x), curve.X[point - 1], curve.X[point], 32));
    }

    [Fact]
    public void A_wave_grows_as_the_theory_of_a_ring_and_an_allee_effect_says()
    {
        // A sparse population would die out here, since σ + λ < 1.
        var values = Defaults.With("birth_rate", 0.08).With("mating_radius", 12).With("competition_radius", 30)
            .With("kernel", new Curve([0, 0.5, 0.8, 1], [0, 0.2, 1, 0]))
            .With("crowding", new Curve([0, 1, 3], [1, 4, 0]));
        var theory = DemeTheory.Predict(values).Values;
        var density = theory[0];
        Assert.Equal(2.375, density, 1e-9);

        var width = (int)Math.Round(4 * theory[4]);
        var wave = Grid(64, width, (_, x) => density + (1e-6 * Math.Cos(Math.Tau * 4 * x / width)));
        using var lattice = values.StartingFrom(wave).After(1);

        // The lattice differs from the continuum by about one over the square of the radius.
        Assert.Equal(theory[5], (lattice.Layers()[0][0, 0] - density) / 1e-6, 1e-3);
        Assert.True(theory[5] > 1.01);
    }

    [Fact]
    public void A_crowding_curve_that_never_checks_growth_has_a_warning_and_no_theory()
    {
        var values = Defaults.With("crowding", new Curve([0, 1], [1, 0.5]));
        Assert.Contains("without limit", Assert.Single(Engine.Configure(values).Warnings), StringComparison.Ordinal);
        Assert.All(DemeTheory.Predict(values).Values, value => Assert.True(double.IsNaN(value)));
    }

    [Fact]
    public void A_site_at_the_last_point_of_a_kernel_counts_and_a_kernel_that_misses_every_site_is_refused()
    {
        Assert.Equal(0.5, Neighbourhood.Of(new CurveValue(new([0, 0.29], [2, 1])), 100, 0).Weight(0, 29));
        var ring = Defaults.With("kernel", new Curve([0, 0.05, 0.1], [0, 1, 0]));
        var refusal = Assert.Throws<ParameterException>(() => Engine.Configure(ring));
        Assert.Contains("'mating_radius'", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>A curve for crowding, for the kernel or for both. One kernel in four is level, which makes it a disc.</summary>
    internal static ParameterValues RandomCurves(int seed)
    {
        var random = new Random(seed);
        var values = RandomCase(seed);
        if (seed % 3 != 0)
            values = values.With("crowding", Curves.Random(random, random.Next(2, 40), 0.5 + (3 * random.NextDouble())));
        var end = 0.3 + random.NextDouble();
        var kernel = seed % 4 == 0 ? new Curve([0, end], [3, 3]) : Curves.Random(random, random.Next(2, 25), end);
        return seed % 3 == 1 ? values : values.With("kernel", kernel);
    }
}
