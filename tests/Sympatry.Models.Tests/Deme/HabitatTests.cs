using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Models.Deme.Kernels;
using static Sympatry.Models.Tests.Deme.Lattices;

namespace Sympatry.Models.Tests.Deme;

public sealed class HabitatTests
{
    // Densities of this order are summed directly, and not transformed.
    private const double LargeCapacity = 1000;

    // The cases of lower seeds have random curves for their crowding and kernel.
    private const int FirstSeedWithoutCurves = 200;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 48), .. Enumerable.Range(FirstSeedWithoutCurves, 90)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_habitats_boundaries_and_curves_match_the_plain_twin(int seed)
    {
        var values = RandomLandscape(seed);
        using var tuned = values.After(0, tiles: 1 + (seed % 7), layout: Layouts.Random(values, seed));
        var tolerance = 1e-11 * UnitOf(seed);

        // Each step starts from the engine's field, since a jagged curve would magnify the round-off of the step before.
        for (var step = 0; step < 2; step++)
        {
            var twin = new PlainLattice(values, tuned.Layers());
            tuned.Advance();
            twin.Advance();
            Assert.Equal(twin.Layers.Flat(), tuned.Layers().Flat(), (expected, actual) => Math.Abs(expected - actual) < tolerance);
            var observed = tuned.Observe();
            Assert.All(twin.Observe(), expected => Assert.Equal(expected.Value, observed[expected.Key], tolerance));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Neither_tiles_nor_a_resume_nor_the_vector_width_change_a_bit(int seed) =>
        TileTests.AssertSameBitsAnyhow(RandomLandscape(seed), seed);

    [Fact]
    public void The_random_cases_reach_every_kernel_with_each_boundary_and_number_of_layers()
    {
        static string KernelOf(StepPlan plan) =>
            plan.Method != Method.Discs && plan.Rules.Habitat!.LargestCapacity > 128 ? "direct sums" : $"{plan.Method}";
        var plans = Seeds.Select(row => Layouts.RandomPlan(RandomLandscape(row.Data), row.Data))
            .Where(plan => plan.Rules.Habitat is not null).ToList();
        var reached = plans.Select(plan => (KernelOf(plan), plan.Rules.Boundary, plan.Rules.Layers));
        Assert.Equal(4 * 2 * 2, reached.Distinct().Count());
        Assert.Equal(4, plans.Where(plan => plan.Rules.CrowdingCurve is not null).DistinctBy(KernelOf).Count());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void A_lattice_that_is_prefetched_and_stepped_interior_first_does_not_depend_on_the_decomposition(double smoothing)
    {
        var capacities = Grid(400, 1100, (y, x) => ((x / 37) + (y / 23)) % 3 / 2.0);
        var values = Defaults.With("smoothing", smoothing).With("boundary", "closed").Inhabiting(capacities);
        using var whole = values.After(3);
        using var halves = values.After(3, tiles: 2);
        Assert.Equal(whole.Bits(), halves.Bits());
        Assert.Equal(capacities.Cast<double>().Select(capacity => capacity > 0), whole.Layers().Flat().Select(density => density > 0));
    }

    [Fact]
    public void The_random_start_is_the_capacity_times_the_usual_one_and_a_given_start_is_only_cleared()
    {
        var values = Defaults.With("genotypes", 4).Inhabiting(new double[,] { { 2, 0, 0.5 } });
        using var random = values.With("noise", 0).After(0);
        Assert.All(random.Layers(), layer => Assert.Equal([0.95 / 2, 0, 0.95 / 8], layer.Cast<double>()));
        using var given = values.StartingFrom(new double[,] { { 4, 4, 4 } }).After(0);
        Assert.All(given.Layers(), layer => Assert.Equal([1, 0, 1], layer.Cast<double>()));
    }

    [Theory]
    [InlineData("logistic")]
    [InlineData("exponential")]
    public void A_tiny_capacity_does_not_turn_round_off_into_births(string crowding)
    {
        var start = Grid(20, 64, (y, x) => x < 10 ? 1 + (0.1 * ((x * y) % 7)) : 0);
        var values = Defaults.With("smoothing", 0.1).With("mating_radius", 12).With("competition_radius", 1).With("crowding", crowding);
        using var lattice = values.Inhabiting(Grid(20, 64, (_, x) => x < 10 ? 1 : 1e-200)).StartingFrom(start).After(1);

        // With no crowding at all, a site would gain the birth rate times its mates.
        Assert.All(lattice.Layers().Flat(), density => Assert.InRange(density, 0, 3 * 1.6));
    }

    [Fact]
    public void The_theory_is_that_of_uniform_habitat_and_says_so()
    {
        var theory = Engine.TheoryFor([]);
        Assert.Null(theory(Defaults).Note);
        Assert.All([Defaults.With("boundary", "closed"), Defaults.Inhabiting(new double[,] { { 2, 0 } })], values =>
        {
            Assert.Equal(theory(Defaults).Values, theory(values).Values);
            Assert.Contains("uniform habitat", theory(values).Note, StringComparison.Ordinal);
        });
    }

    [Fact]
    public void Large_capacities_bring_a_warning_only_where_they_are_slow()
    {
        var values = Defaults.With("habitat", new InputValue(Map.Uniform(4, 4, 100)));
        Assert.Empty(Engine.Configure(values).Warnings);
        Assert.Contains("Scale them", Assert.Single(Engine.Configure(values.With("smoothing", 1)).Warnings), StringComparison.Ordinal);
    }

    private static double UnitOf(int seed) => seed / 3 % 3 == 0 ? LargeCapacity : 1;

    /// <summary>A random case with a habitat, a closed boundary or both. Whole rows and whole slabs may have no habitat.</summary>
    private static ParameterValues RandomLandscape(int seed)
    {
        var rules = seed < FirstSeedWithoutCurves ? DemeCurveTests.RandomCurves(seed) : RandomCase(seed);
        if (seed % 10 == 0)
            return rules.With("boundary", "closed");
        var random = new Random(~seed);
        var values = rules.With("boundary", random.Next(2) == 0 ? "closed" : "periodic");
        var (height, width) = (values.WholeNumber("height"), values.WholeNumber("width"));
        var gapShare = 0.8 * random.NextDouble();
        int[] firstColumns = [.. Enumerable.Range(0, height).Select(_ => random.GetItems([0, 0, random.Next(width), width], 1)[0])];
        double Capacity() => UnitOf(seed) * (0.1 + (2 * random.NextDouble()));
        var capacities = Grid(height, width, (y, x) => x < firstColumns[y] || random.NextDouble() < gapShare ? 0 : Capacity());
        capacities[random.Next(height), random.Next(width)] = Capacity();
        return values.Inhabiting(capacities);
    }
}
