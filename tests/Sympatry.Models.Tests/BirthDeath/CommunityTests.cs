using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath;
using static Sympatry.Models.Tests.BirthDeath.Communities;

namespace Sympatry.Models.Tests.BirthDeath;

public sealed class CommunityTests
{
    // From a separate C++ program: richness, dominance, evenness and mean_fitness over the second half, each with its standard error.
    [Theory]
    [InlineData(1.5, 1.5, 1, 0, 200, new[] { .4624, .0001, .01631, .00004, .9006, .0001, .3333, .0002 })]
    [InlineData(1.5, 1.5, 1, 0.3, 200, new[] { .4579, .0001, .01830, .00004, .8940, .0001, .3901, .0002 })]
    [InlineData(1.5, 1.5, 1, 1, 200, new[] { .3628, .0003, .232, .003, .481, .004, .6375, .0006 })]
    [InlineData(1.5, 1.5, 1, 2, 200, new[] { .2393, .0002, .562, .005, .205, .003, .8153, .0005 })]
    [InlineData(1.5, 1.5, 1, 4, 200, new[] { .1228, .0002, .774, .005, .103, .002, .9245, .0004 })]
    [InlineData(10, 0.1, 0.1, 0.1, 100, new[] { .2355, .0003, .0444, .0003, .8132, .0006, .5576, .0008 })]
    [InlineData(0, 0.5, 0, 20, 100, new[] { .7186, .0005, .00785, .00004, .9533, .0001, .7401, .0004 })]
    public void The_reference_values_are_reproduced(double alpha, double gamma, double kappa, double beta, int steps, double[] reference)
    {
        var values = Values(alpha, gamma, beta, kappa);
        var means = Enumerable.Range(0, 24).Select(replica => After(values, steps / 2, run => run.Average(steps / 2), replica)).ToList();
        foreach (var (index, name) in ((string[])["richness", "dominance", "evenness", "mean_fitness"]).Index())
        {
            var expected = (reference[2 * index], reference[(2 * index) + 1]);
            AssertWithinFiveErrors(expected, MeanAndError(means.Select(mean => mean[name])), name);
        }
    }

    [Theory]
    [InlineData(1, 1.5, 1.5, 1, 1)]
    [InlineData(1, 1.5, 1.5, Infinity, 1)]
    [InlineData(2, 0, 0, 0, 0)]
    [InlineData(3, 1e4, 1e-300, 1e300, 1e6)]
    [InlineData(300, 1e-3, 40, 1.7e308, 0)]
    [InlineData(300, 5, 0, 37, 1e6)]
    [InlineData(300, 5, 0, Infinity, 3)]
    [InlineData(300, 1, 1, 5e-324, 1e-300)]
    [InlineData(40_000, 1.5, 1.5, 10, 1)]
    public void Observables_describe_the_species_table(int individuals, double alpha, double gamma, double beta, double kappa)
    {
        using var run = LocalSimulation.Start(Engine, Values(alpha, gamma, beta, kappa, individuals));
        for (var step = 0; step < 4; step++)
        {
            var species = run.Species();
            Assert.Equal(individuals, species.Sum(kind => kind.Abundance));
            Assert.DoesNotContain(species, kind => kind is not { Abundance: > 0, Fitness: >= 0 and <= 1 });
            var observed = run.Observe();
            Assert.All(PlainCommunity.Observe(species), expected => Assert.Equal(expected.Value, observed[expected.Key], 1e-12));
            run.Advance();
        }
    }

    [Theory]
    [InlineData(2, 500)]
    [InlineData(2, 40_000)]
    [InlineData(10, 40_000)]
    [InlineData(300, 500)]
    [InlineData(3000, 500)]
    [InlineData(Infinity, 500)]
    public void Saving_loading_and_looking_change_nothing(double beta, int individuals)
    {
        const int Steps = 5;
        var values = Values(beta: beta, kappa: 0.5, individuals: individuals);
        var run = LocalSimulation.Start(Engine, values);
        for (var step = 0; step < Steps; step++)
        {
            var resumed = new LocalSimulation(Engine, values);
            resumed.LoadFrom(run);
            Assert.Equal(run.Observe(), resumed.Observe());
            run.Dispose();
            run = resumed;
            run.Species();
            run.Parts[0].WritePreview(BinaryWriter.Null);
            run.Advance();
        }
        Assert.Equal(After(values, Steps, undisturbed => undisturbed.Species()), run.Species());
        run.Dispose();
    }

    [Theory]
    [InlineData(2)]
    [InlineData(10)]
    [InlineData(300)]
    [InlineData(Infinity)]
    public void A_step_allocates_nothing(double beta)
    {
        using var run = LocalSimulation.Start(Engine, Values(beta: beta));
        run.Advance();
        var before = GC.GetAllocatedBytesForCurrentThread();
        run.Parts[0].Advance();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_species_keeps_its_number_and_newer_ones_have_higher_numbers()
    {
        using var run = LocalSimulation.Start(Engine, Values(individuals: 200));
        var known = run.Species().ToDictionary(kind => kind.Number, kind => kind.Fitness);
        Assert.Equal(Enumerable.Range(0, 200).Select(number => (long)number), known.Keys);
        for (var step = 0; step < 20; step++)
        {
            var newest = known.Keys.Max();
            run.Advance();
            var species = run.Species();
            Assert.Equal(species.DistinctBy(kind => kind.Number).OrderBy(kind => kind.Number), species);
            Assert.All(species.Where(kind => kind.Number <= newest), kind => Assert.Equal(known[kind.Number], kind.Fitness));
            species.ForEach(kind => known[kind.Number] = kind.Fitness);
        }
    }

    [Fact]
    public void A_census_is_the_community_at_step_0()
    {
        SpeciesRow[] expected = [new(0, 5, 0.25), new(1, 1, 1), new(2, 5, 0)];
        var values = Values().From([5, 1, 5], [0.25, 1, 0]);
        Assert.Equal(expected, After(values, 0, run => run.Species()));
        Assert.Equal(0.25, After(values, 0, run => run.Observe())["dominant_fitness"]);
        Assert.Equal(new NumberValue(11), Engine.ImpliedBy(values.Input("initial")!)["individuals"]);
    }

    [Fact]
    public void A_census_without_fitness_draws_it_for_each_replica()
    {
        var values = Values().From([5, 1, 7]);
        var first = After(values, 0, run => run.Species());
        var second = After(values, 0, run => run.Species(), replica: 1);
        Assert.Equal([5, 1, 7], first.Select(kind => kind.Abundance));
        Assert.Equal(6, first.Concat(second).DistinctBy(kind => kind.Fitness).Count());
    }

    [Theory]
    [InlineData(1000, 1.5, 1.5, 4000)]
    [InlineData(1, 0.5, 0, 2)]
    [InlineData(1, 1.5, 0, 3)]
    [InlineData(50, 0.13, 0, 57)]
    [InlineData(10, 0.04, 0, 10)]
    public void A_step_rounds_half_an_event_up(int individuals, double alpha, double gamma, long events) =>
        Assert.Equal(events, new BirthDeathScenario(Values(alpha, gamma, individuals: individuals)).EventsPerStep);

    [Fact]
    public void A_step_too_long_to_wait_for_is_refused_and_a_long_one_warned_of()
    {
        var refusal = Assert.Throws<ParameterException>(() => Engine.Configure(Values(gamma: 1e6, individuals: 1_000_000)));
        Assert.Equal("selection_rate", refusal.Key);
        Assert.Single(Engine.Configure(Values(gamma: 1e6, individuals: 2000)).Warnings);
        Assert.Empty(Engine.Configure(Values()).Warnings);
    }

    [Fact]
    public void A_census_too_large_is_refused() =>
        Assert.Equal("initial", Assert.Throws<ParameterException>(() => Engine.Configure(Values().From([5_000_000_000]))).Key);

    [Fact]
    public void The_live_picture_ranks_the_largest_species()
    {
        using var run = LocalSimulation.Start(Engine, Values(individuals: 10_000));
        run.Advance(3);
        using var preview = new MemoryStream();
        run.Parts[0].WritePreview(new BinaryWriter(preview));
        preview.Position = 0;
        var picture = run.Scenario.ReadPreview(new BinaryReader(preview))!;
        Assert.Equal(run.Species().Select(kind => (float)kind.Abundance).OrderDescending().Take(2048), picture.Values);
    }
}
