using System.Runtime.InteropServices;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath;
using Sympatry.Models.BirthDeath.Sampling;
using static Sympatry.Models.BirthDeath.Sampling.SamplerKind;
using static Sympatry.Models.Tests.BirthDeath.Communities;

namespace Sympatry.Models.Tests.BirthDeath;

public sealed class SamplingTests
{
    private static readonly long[] Abundances = [3, 2, 2, 1];

    // Fitness lies within one band, across a band's edge, across a tier's edge (βf = 256), and in a tie.
    // At β = 8 nearly every candidate for victim has a chance below the table's first cell, so the exact test decides.
    [Theory]
    [InlineData(Pairs, 1.5, 1.5, 2, 1, new[] { 0, 0.3, 0.7, 1 })]
    [InlineData(Pairs, 2, 0, 40, 30, new[] { 0.501, 0.515, 0.53, 0.54 })]
    [InlineData(Pairs, 0.5, 0, Infinity, 0, new[] { 0.2, 0.2, 0.6, 0.6 })]
    [InlineData(Pairs, 0, 0.5, 8, 0, new[] { 0.87, 1, 0.9, 1 })]
    [InlineData(SamplerKind.NoShortlist, 1.5, 1.5, 2, 1, new[] { 0, 0.3, 0.7, 1 })]
    [InlineData(SamplerKind.NoShortlist, 0.5, 0, Infinity, 0, new[] { 0.2, 0.2, 0.6, 0.6 })]
    [InlineData(SamplerKind.NoShortlist, 0, 0.5, 8, 0, new[] { 0.87, 1, 0.9, 1 })]
    [InlineData(Bands, 1.5, 1.5, 4, 1, new[] { 1, 0.7, 0.3, 0 })]
    [InlineData(Bands, 0, 2, 33, 0, new[] { 0.04, 0.03, 0.015, 0.001 })]
    [InlineData(Bands, 0.5, 2, 33, 0, new[] { 1, 0.99, 0.97, 0.95 })]
    [InlineData(Tree, 1, 1, 50, 0.3, new[] { 0.55, 0.53, 0.51, 0.5 })]
    [InlineData(Tree, 1, 3, 1300, 0, new[] { 1, 0.9995, 0.999, 0.9985 })]
    [InlineData(TieredTree, 1, 1, 2048, 40, new[] { 0.1255, 0.12515, 0.1249, 0.1245 })]
    [InlineData(TieredTree, 1, 1, Infinity, 1, new[] { 0.8, 0.8, 0.2, 0.2 })]
    [InlineData(TieredTree, 0, 0.5, Infinity, 0, new[] { 0.8, 0.8, 0.1, 0.1 })]
    [InlineData(Heap, 1, 1, Infinity, 1, new[] { 0.8, 0.6, 0.4, 0.2 })]
    internal void One_step_from_a_census_is_distributed_as_in_the_plain_twin(
        SamplerKind sampler, double alpha, double gamma, double beta, double kappa, double[] fitness)
    {
        const int Replicas = 8000;
        var values = Values(alpha, gamma, beta, kappa).From(Abundances, fitness);
        var scenario = new BirthDeathScenario(values);
        var tuned = Enumerable.Range(0, Replicas).Select(replica => SpeciesAfter(steps: 1, scenario, sampler, replica)).ToList();
        var plain = Enumerable.Range(0, Replicas).Select(replica =>
        {
            var twin = new PlainCommunity(BirthDeathRules.From(values), Abundances.Zip(fitness), replica);
            twin.Step();
            return twin.Species;
        }).ToList();

        foreach (var number in Enumerable.Range(0, fitness.Length))
            Compare($"species {number}", species => species.Find(kind => kind.Number == number).Abundance);
        Compare("species", species => species.Count);
        Compare("total fitness", species => species.Sum(kind => kind.Abundance * kind.Fitness));

        void Compare(string quantity, Func<List<SpeciesRow>, double> measure) =>
            AssertWithinFiveErrors(MeanAndError(plain.Select(measure)), MeanAndError(tuned.Select(measure)), quantity);
    }

    [Theory]
    [InlineData(1.5, 1.5, 10, 1)]
    [InlineData(0.2, 0.7, 35, 0)]
    [InlineData(3, 0.5, 30, 50)]
    [InlineData(0.2, 0.7, 600, 0.5)]
    [InlineData(0.2, 0.7, 5000, 0.5)]
    [InlineData(0.1, 0.3, Infinity, 2)]
    public void A_long_history_has_the_averages_of_the_plain_twin(double alpha, double gamma, double beta, double kappa) =>
        AssertAveragesOfPlainTwin(Values(alpha, gamma, beta, kappa), steps: 30);

    // The fit fill every slot that the cutoff is sampled from, so the first cutoff lists too many.
    [Theory]
    [InlineData(Bands, 20)]
    [InlineData(Tree, 100)]
    [InlineData(TieredTree, 100)]
    [InlineData(Heap, Infinity)]
    internal void A_shortlist_of_many_members_draws_as_the_plain_twin_does(SamplerKind sampler, double beta)
    {
        const int Individuals = 120, Replicas = 200;
        var abundances = Enumerable.Repeat(1L, Individuals).ToArray();
        var fitness = Enumerable.Range(0, Individuals).Select(slot => (slot % 8 == 4 ? 0.8 : 0.5) + (slot / 1000.0)).ToArray();
        var values = Values(alpha: 0.1, gamma: 0.8, beta, kappa: 0).From(abundances, fitness);
        var scenario = new BirthDeathScenario(values);
        var tuned = Enumerable.Range(0, Replicas).Select(replica => SpeciesAfter(steps: 1, scenario, sampler, replica)).ToList();
        var plain = Enumerable.Range(0, Replicas).Select(replica =>
        {
            var twin = new PlainCommunity(BirthDeathRules.From(values), abundances.Zip(fitness), replica);
            twin.Step();
            return twin.Species;
        }).ToList();

        foreach (var bound in (double[])[0.3, 0.5, 0.52, 0.54, 0.56, 0.6, 0.8, 0.9])
        {
            double Below(List<SpeciesRow> species) => species.Where(kind => kind.Fitness < bound).Sum(kind => kind.Abundance);
            AssertWithinFiveErrors(MeanAndError(plain.Select(Below)), MeanAndError(tuned.Select(Below)), $"below {bound}");
        }
    }

    // Migrants are all less fit than the founders and are seldom selected, so the list outgrows its room within one step.
    // A founder's lineage is then removed only uniformly, and its mean share follows from that. This size is also prefetched.
    [Theory]
    [InlineData(Bands, 20)]
    [InlineData(Bands, 28)]
    [InlineData(Tree, 100)]
    [InlineData(TieredTree, 5000)]
    [InlineData(Heap, Infinity)]
    internal void A_shortlist_that_overflows_is_rebuilt_and_still_takes_only_the_unfit(SamplerKind sampler, double beta)
    {
        const int Individuals = 40_000, Replicas = 8;
        const double Gamma = 0.05;
        var scenario = new BirthDeathScenario(Values(alpha: 0, Gamma, beta, kappa: 20).From([Individuals], [1]));
        var founders = Enumerable.Range(0, Replicas)
            .Select(replica => (double)SpeciesAfter(steps: 2, scenario, sampler, replica)[0].Abundance).ToList();

        // For each founder, an event is a migration that kills it, or a negative selection in which it breeds.
        var expected = Individuals * Math.Pow(1 + ((Gamma - 1) / (1 + Gamma) / Individuals), 2 * scenario.EventsPerStep);

        // The variance of this birth and death process is below its mean times (1 + γ) / (1 − γ).
        var error = Math.Sqrt(expected * (1 + Gamma) / (1 - Gamma) / Replicas);
        AssertWithinFiveErrors((expected, error), (founders.Average(), 0), "founders");
    }

    // At this size and β the bands' weights are scaled afresh as the unfit come or go. The tree needs no scale.
    [Theory]
    [InlineData(0.3, 20)]
    [InlineData(2, 0)]
    public void Bands_that_rescale_their_weights_draw_as_the_tree_does_and_resume_exactly(double gamma, double kappa)
    {
        const int Individuals = 20_000, Replicas = 30;
        var values = Values(alpha: 0.3, gamma, beta: 28, kappa).From([Individuals / 2, Individuals / 2], [1, 0.9]);
        var scenario = new BirthDeathScenario(values);
        Assert.Equal(Bands, scenario.Sampler.Kind);
        AssertWithinFiveErrors(TotalFitness(Tree), TotalFitness(Bands), "total fitness");

        using var whole = LocalSimulation.Start(Engine, values);
        using var resumed = new LocalSimulation(Engine, values);
        whole.Advance(2);
        resumed.LoadFrom(whole);
        whole.Advance(2);
        resumed.Advance(2);
        Assert.Equal(whole.Species(), resumed.Species());

        (double, double) TotalFitness(SamplerKind sampler) => MeanAndError(Enumerable.Range(0, Replicas)
            .Select(replica => SpeciesAfter(steps: 2, scenario, sampler, replica).Sum(kind => kind.Abundance * kind.Fitness)));
    }

    [Theory]
    [InlineData(Pairs, 1000, 1.5, 2)]
    [InlineData(Pairs, 1000, 0, Infinity)]
    [InlineData(SamplerKind.NoShortlist, 1_000_000, 1.5, 2)]
    [InlineData(Bands, 1000, 1.5, 3)]
    [InlineData(Bands, 1000, 1.5, 28)]
    [InlineData(Tree, 1000, 1.5, 30)]
    [InlineData(Bands, 1_000_000, 1.5, 28)]
    [InlineData(Tree, 1_000_000, 1.5, 30)]
    [InlineData(TieredTree, 1000, 1.5, 1301)]
    [InlineData(Heap, 1000, 1.5, Infinity)]
    internal void The_parameters_alone_choose_the_sampler(SamplerKind expected, int individuals, double gamma, double beta) =>
        Assert.Equal(expected, new BirthDeathScenario(Values(gamma: gamma, beta: beta, individuals: individuals)).Sampler.Kind);

    [Fact]
    public void A_forest_s_rates_need_neither_a_shortlist_nor_pairs() =>
        Assert.Equal(SamplerKind.NoShortlist, new BirthDeathScenario(Values(alpha: 600, beta: 2, individuals: 20_000)).Sampler.Kind);

    [Fact]
    public void A_census_whose_species_may_tie_does_not_get_the_heap() =>
        Assert.Equal(TieredTree, new BirthDeathScenario(Values(beta: Infinity).From([1, 1], [0.5, 0.5])).Sampler.Kind);

    [Theory]
    [InlineData(1e-3)]
    [InlineData(2)]
    [InlineData(1e300)]
    public void A_limit_on_the_gap_is_where_the_chance_equals_its_uniform_number(double beta)
    {
        var acceptance = new Acceptance(beta);
        foreach (var place in (double[])[1e-9, 0.5, 1, 300.25, Acceptance.Cells])
            Assert.Equal(1, Math.Exp(-beta * acceptance.LimitAt(place)) * Acceptance.Cells / place, 1e-12);
    }

    [Theory]
    [InlineData(1, 1.5, 1.5)]
    [InlineData(1000, 0, 0)]
    [InlineData(1000, 0, 0.1)]
    [InlineData(1000, 600, 0)]
    [InlineData(1_000_000_000, 2, 5)]
    public void An_event_is_the_whole_part_and_the_fraction_of_its_word_times_N(int individuals, double alpha, double gamma)
    {
        var rules = new BirthDeathRules(alpha, gamma, Beta: 1, Kappa: 1);
        var random = new StreamSeed(0, 1, 0).Stream(0);
        ulong[] words = [0, ulong.MaxValue, .. Enumerable.Range(0, 9998).Select(_ => random.Next())];
        var events = MemoryMarshal.Cast<ulong, Event>(words).ToArray();
        new EventDecoder(rules, individuals).Decode(events);

        var expected = words.Select(word =>
        {
            var slot = (long)Math.BigMul(word, (ulong)individuals, out var fraction);
            var place = Math.ScaleB(fraction, -64) * rules.TotalRate;
            var kind = place <= 1 ? Event.Migration : place <= 1 + alpha ? Event.Replication : Event.Selection;
            return new Event((slot << Event.KindBits) | kind);
        });
        Assert.Equal(expected, events);
        Assert.Equal(expected.Skip(1).Count(each => each.Is(Event.Migration)), Event.CountMigrations(events.AsSpan(1)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(1e6)]
    public void New_species_have_the_fitness_distribution_of_the_paper(double kappa)
    {
        const int Count = 20_000;
        var fitness = After(Values(kappa: kappa, individuals: Count), 0, run => run.Species()).Select(kind => kind.Fitness).Order();
        var distance = fitness.Select((value, rank) => Math.Abs(1 - Math.Pow(1 - value, kappa + 1) - ((rank + 0.5) / Count))).Max();
        // Kolmogorov's statistic passes this once in a million samples.
        Assert.InRange(distance, 0, 2.7 / Math.Sqrt(Count));
    }

    private static List<SpeciesRow> SpeciesAfter(int steps, BirthDeathScenario scenario, SamplerKind sampler, int replica)
    {
        using var part = scenario.Sampler.Create(new CommunityState(scenario.Individuals, new StreamSeed(1, 1, replica)), sampler);
        part.Initialize();
        for (var step = 0; step < steps; step++)
            part.Advance();
        using var bytes = new MemoryStream();
        part.WriteSnapshot(new BinaryWriter(bytes));
        bytes.Position = 0;
        return Rows(scenario, new BinaryReader(bytes));
    }
}
