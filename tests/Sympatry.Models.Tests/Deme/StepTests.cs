using Sympatry.Modeling.Parameters;
using static Sympatry.Models.Tests.Deme.Lattices;

namespace Sympatry.Models.Tests.Deme;

public sealed class StepTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 120)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_tuned_step_and_its_observables_match_the_plain_twin(int seed)
    {
        var values = RandomCase(seed);
        using var tuned = values.After(0, tiles: 1 + (seed % 7), layout: Layouts.Random(values, seed));
        var twin = new PlainLattice(values, tuned.Layers());
        for (var step = 0; step < 3; step++)
        {
            tuned.Advance();
            twin.Advance();
        }
        Assert.Equal(twin.Layers.Flat(), tuned.Layers().Flat(), (expected, actual) => Math.Abs(expected - actual) < 1e-11);
        var observed = tuned.Observe();
        Assert.All(twin.Observe(), expected => Assert.Equal(expected.Value, observed[expected.Key], 1e-11));
    }

    [Theory]
    [InlineData(0, "logistic", 0.9495731499, 0.9870825955)]
    [InlineData(1, "gaussian", 1.7308184880, 1.7555062353)]
    public void A_known_start_gives_the_known_field(double smoothing, string crowding, double mean, double site)
    {
        var start = Grid(24, 40, (y, x) => 0.5 + (((3 * x) + (7 * y)) % 11 / 20.0));
        using var lattice = Defaults.With("smoothing", smoothing).With("crowding", crowding).StartingFrom(start).After(20);
        Assert.Equal(mean, lattice.Observe()["mean_density"], 1e-10);
        Assert.Equal(site, lattice.Layers()[0][5, 17], 1e-10);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 1e15)]
    [InlineData(0.3, 1)]
    [InlineData(0.3, 250)]
    [InlineData(0.3, 1e4)]
    [InlineData(0.3, 1e9)]
    [InlineData(0.3, 1e100)]
    public void Sites_beyond_the_reach_of_a_founder_patch_stay_exactly_empty(double smoothing, double density)
    {
        var random = new Random(1);
        var start = Grid(70, 300, (y, x) => y is >= 25 and < 45 && x is >= 130 and < 170 ? density * random.NextDouble() : 0);
        var values = Defaults.With("smoothing", smoothing).With("competition_radius", 3).StartingFrom(start);
        var reach = 2 * (int)(5 + (20.8 * smoothing));
        Assert.All(Layouts.OfEachKind(values), layout =>
        {
            using var lattice = values.After(2, tiles: 3, layout: layout);
            var field = lattice.Layers()[0];
            var far = Grid(70, 300, (y, x) => y < 25 - reach || y >= 45 + reach || x < 130 - reach || x >= 170 + reach ? field[y, x] : 0);
            Assert.Equal(0, far.Cast<double>().Max());
            Assert.True(field.Cast<double>().Count(site => site > 0) > 20 * 40);
            Assert.True(field.Cast<double>().Min() >= 0);
        });
    }

    [Theory]
    [InlineData(256)]
    [InlineData(1024)]
    [InlineData(1500)]
    [InlineData(1302)]
    public void Round_off_stays_below_the_floor_at_the_highest_density_that_is_transformed(int width)
    {
        var random = new Random(width);
        var start = Grid(200, width, (_, x) => x < width - 100 ? 126 + random.NextDouble() : 0);
        var values = Defaults.With("smoothing", 0.5).StartingFrom(start);
        Assert.All(Layouts.OfEachKind(values), layout =>
        {
            using var lattice = values.After(1, layout: layout);
            var field = lattice.Layers()[0];
            Assert.Equal(0, Grid(200, 70, (y, x) => field[y, width - 85 + x]).Cast<double>().Max());
        });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_huge_density_does_not_disturb_ordinary_sites_nearby(int genotypes)
    {
        var start = Grid(50, 60, (y, x) => (y, x) == (3, 58) ? 1e14 : 0.5 + (((3 * x) + (7 * y)) % 11 / 20.0));
        var values = Defaults.With("smoothing", 0.2).With("genotypes", genotypes).With("crowding", "gaussian").StartingFrom(start);
        AssertEachLayoutMatchesTheTwinEverywhere(values);
    }

    [Theory]
    [InlineData(1, 9)]
    [InlineData(9, 1)]
    public void A_peak_that_spoils_only_one_of_the_two_averages_does_not_disturb_other_sites(double mating, double competition)
    {
        var start = Grid(50, 60, (y, x) => (y, x) == (3, 58) ? 2e4 : 0.5 + (((3 * x) + (7 * y)) % 11 / 20.0));
        var values = Defaults.With("smoothing", 0.2).With("mating_radius", mating).With("competition_radius", competition);
        AssertEachLayoutMatchesTheTwinEverywhere(values.With("crowding", "exponential").StartingFrom(start));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.5, 1)]
    [InlineData(0.5, 200)]
    [InlineData(0.5, 1e8)]
    public void An_allele_stays_absent_beyond_the_reach_of_its_carriers(double smoothing, double density)
    {
        var random = new Random(2);
        double[,] Patch(int from, int to) =>
            Grid(20, 200, (_, x) => x >= from && x < to && x % 50 < 20 ? density * random.NextDouble() : 0);
        // The second gene's minus allele is nowhere, and the first gene's is only at the left.
        var values = Defaults.With("genotypes", 4).With("smoothing", smoothing).With("competition_radius", 1)
            .With("crowding", "exponential");
        values = values.StartingFrom(Patch(0, 200), Patch(0, 0), Patch(0, 20), Patch(0, 0));
        Assert.All(Layouts.OfEachKind(values), layout =>
        {
            using var lattice = values.After(3, layout: layout);
            var layers = lattice.Layers();
            Assert.Equal(0, new[] { layers[1], layers[3] }.Flat().Max());
            Assert.Equal(0, Grid(20, 80, (y, x) => layers[2][y, 70 + x]).Cast<double>().Max());
            Assert.True(layers[2].Cast<double>().Count(site => site > 0) > 20 * 20);
        });
    }

    [Fact]
    public void A_dying_population_reaches_exactly_zero_and_its_ratios_are_empty()
    {
        using var lattice = Defaults.Sized(9, 9).With("genotypes", 4).With("survival", 0.1).With("birth_rate", 0.2).After(60);
        Assert.Equal([0, 0, .. Enumerable.Repeat(double.NaN, 6)], lattice.Observe().Values);
        Assert.Equal([double.NaN, 0, 0, double.NaN], lattice.MeasureEnd().Values);
    }

    [Theory]
    [InlineData("logistic", 2, 0.95)]
    [InlineData("exponential", 2, 2.995732273553991)]
    [InlineData("gaussian", 2, 1.7308183826022854)]
    [InlineData("logistic", 0.05, 1)]
    public void The_start_is_the_thriving_state_with_uniform_noise(string crowding, double birthRate, double level)
    {
        using var lattice = Defaults.With("crowding", crowding).With("birth_rate", birthRate).With("genotypes", 4).After(0);
        var departures = lattice.Layers().Flat().Select(density => (4 * density / level) - 1).ToList();
        Assert.InRange(departures.Min(), -0.01, -0.00999);
        Assert.InRange(departures.Max(), 0.00999, 0.01);
        Assert.Equal(0, departures.Average(), 5 * 0.01 / Math.Sqrt(3 * departures.Count));
    }

    [Fact]
    public void One_matrix_is_shared_equally_between_four_genotypes()
    {
        using var lattice = Defaults.With("genotypes", 4).StartingFrom(new double[,] { { 1, 2, 3 } }).After(0);
        Assert.All(lattice.Layers(), layer => Assert.Equal([0.25, 0.5, 0.75], layer.Cast<double>()));
    }

    [Theory]
    [InlineData(1, "periodic")]
    [InlineData(4, "closed")]
    public void A_step_allocates_nothing(int genotypes, string boundary)
    {
        var values = Defaults.With("genotypes", genotypes).With("boundary", boundary).Inhabiting(Grid(150, 261, (y, x) => (x + y) % 3));
        Assert.All(Layouts.OfEachKind(values), layout =>
        {
            using var lattice = values.After(2, layout: layout);
            var before = GC.GetAllocatedBytesForCurrentThread();
            lattice.Advance(3);
            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        });
    }

    [Fact]
    public void Column_sums_are_right_after_their_rows_have_slid_back()
    {
        var values = Defaults.Sized(4200, 3).With("mating_radius", 1).With("competition_radius", 2).With("smoothing", 0.1);
        AssertEachLayoutMatchesTheTwinEverywhere(values.With("noise", 0.9));
    }

    [Fact]
    public void A_density_that_overflows_fails_with_the_remedy()
    {
        var values = Defaults.With("birth_rate", 1e308).With("smoothing", 0.5).StartingFrom(Grid(8, 8, (_, _) => 0.5));
        Assert.Contains("Lower 'birth_rate'", Assert.Throws<OverflowException>(() => values.After(1)).Message);
    }

    [Theory]
    [InlineData("smoothing", 300)]
    [InlineData("mating_radius", 1e300)]
    [InlineData("competition_radius", 5001)]
    public void A_neighbourhood_too_wide_to_work_out_is_refused(string name, double value) =>
        Assert.Equal(name, RefusedKey(Defaults.With(name, value)));

    [Fact]
    public void Lists_and_layers_are_refused_without_genotypes()
    {
        var layer = new double[2, 2];
        Assert.Equal("survival", RefusedKey(Defaults.With("survival", new ListValue([0, 0, 0, 0]))));
        Assert.Equal("initial", RefusedKey(Defaults.StartingFrom(layer, layer, layer, layer)));
    }

    private static void AssertEachLayoutMatchesTheTwinEverywhere(ParameterValues values)
    {
        using var start = values.After(0);
        var twin = new PlainLattice(values, start.Layers());
        twin.Advance();
        Assert.All(Layouts.OfEachKind(values), layout =>
        {
            using var tuned = values.After(1, layout: layout);
            Assert.Equal(twin.Layers.Flat(), tuned.Layers().Flat(), (expected, actual) => Math.Abs(expected - actual) < 1e-11 * expected);
        });
    }

    private static string RefusedKey(ParameterValues values) => Assert.Throws<ParameterException>(() => Engine.Configure(values)).Key;
}
