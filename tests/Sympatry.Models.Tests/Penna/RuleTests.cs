using MathNet.Numerics.Statistics;
using Sympatry.Modeling.Numerics;
using Sympatry.Models.Penna;
using Sympatry.Models.Tests.Numerics;
using static Sympatry.Models.Tests.Penna.PennaCases;

namespace Sympatry.Models.Tests.Penna;

public sealed class RuleTests
{
    [Theory]
    [InlineData("capacity=3000")]
    [InlineData("capacity=1500 maturity=2 births=2 selectivity_mutation=0.2 competition=0.3 candidates=4 dominant_trait=20")]
    [InlineData("capacity=1500 maturity=2 births=2 selectivity_mutation=0.5 mate_choice=closest candidates=9 trait_mutation=0.002")]
    [InlineData("capacity=1500 maturity=3 births=3 threshold=2 mutations=2 dominant_ageing=9 trait_mutation=0.7 intermediate_to=15")]
    [InlineData("capacity=600 maturity=3 births=3 shards=15 migration=0.1 selectivity_mutation=0.3 candidates=2")]
    public void The_engine_and_its_plain_twin_agree_in_every_observable(string settings)
    {
        const int Replicas = 40;
        const int Steps = 50;
        List<Dictionary<string, double>> plain = [];
        List<Dictionary<string, double>> tuned = [];
        for (var replica = 0; replica < Replicas; replica++)
        {
            var twin = new PlainPenna(Values(settings), replica);
            for (var step = 0; step < Steps; step++)
                twin.Advance();
            plain.Add(twin.Observe());
        }
        for (var replica = 0; replica < 10 * Replicas; replica++)
        {
            using var simulation = Run(settings, Steps, replica: replica);
            tuned.Add(simulation.Observe());
        }
        Assert.All(plain[0].Keys, name =>
        {
            var (mean, deviation) = tuned.Select(run => run[name]).Where(double.IsFinite).MeanStandardDeviation();
            var expected = plain.Select(run => run[name]).Where(double.IsFinite).ToList();
            Assert.Equal(expected.Average(), mean, 4.5 * deviation * Math.Sqrt(1.1 / expected.Count));
        });
    }

    [Theory]
    [InlineData("candidates=3", 5, false)]
    [InlineData("candidates=3", 5, true)]
    [InlineData("candidates=7", 16, true)]
    [InlineData("candidates=1000000", 30, true)]
    [InlineData("candidates=2 mate_choice=closest", 15, true)]
    [InlineData("candidates=5 mate_choice=closest", 32, true)]
    public void A_father_has_the_trait_of_the_best_of_A_draws(string settings, int trait, bool selective)
    {
        const int Females = 200_000;
        int[] males = [0, 2, 2, 9, 12, 13, 13, 13, 15, 17, 19, 20, 31, 31, 32];
        var rules = new PennaRules(Values(settings));
        var choice = new MateChoice(rules);
        choice.Reset([.. Enumerable.Range(0, MateChoice.Traits).Select(value => males.Count(male => male == value))]);
        var random = new StreamSeed(0, 1, 0).Stream(0);
        var life = ((uint)trait << LifeBits.TraitShift) | LifeBits.Female | (selective ? LifeBits.Selective : 0);
        var fathers = Enumerable.Range(0, Females).CountBy(_ => choice.Choose(life, (uint)random.Next())).ToDictionary();

        for (var value = 0; value < MateChoice.Traits; value++)
            BernoulliTrialsTests.AssertBinomial(fathers.GetValueOrDefault(value), Females, ChanceOfFather(value));

        double ChanceOfFather(int value)
        {
            if (!selective)
                return Best(value, _ => true, _ => 0);
            if (rules.ChoosesClosest)
                return Best(value, _ => true, male => Math.Abs(male - trait));
            var low = Best(value, male => male < 13, male => male);
            var high = Best(value, male => male > 19, male => -male);
            return trait switch
            {
                < 13 => low,
                > 19 => high,
                _ => (low + high) / 2,
            };
        }

        // The best draw has this rank if none is better and not all are worse. Males of one rank are equally likely.
        double Best(int value, Predicate<int> inPool, Func<int, int> rank)
        {
            var pool = Array.FindAll(males, inPool);
            double same = pool.Count(male => rank(male) == rank(value));
            double worse = pool.Count(male => rank(male) > rank(value));
            var ofRank = Math.Pow((same + worse) / pool.Length, rules.Candidates) - Math.Pow(worse / pool.Length, rules.Candidates);
            return same == 0 ? 0 : ofRank * pool.Count(male => male == value) / same;
        }
    }

    [Fact]
    public void Eight_limits_at_once_are_those_taken_one_by_one()
    {
        // Ties round to even, and a sum of chances may pass 1 by round-off.
        const double Unit = 1.0 / (1L << 31);
        double[] chances = [0, 0.5 * Unit, 1.5 * Unit, 2.5 * Unit, 0.3, 1 - (0.6 * Unit), 1, 1 + 1e-14];
        var limits = UInt32x8.Limits(chances);
        Assert.Equal(chances.Select(UInt32x8.Limit), chances.Select((_, lane) => limits[lane]));
    }

    [Fact]
    public void A_selective_female_finds_no_father_outside_her_class()
    {
        var choice = new MateChoice(new PennaRules(Values("")));
        choice.Reset([.. Enumerable.Range(0, MateChoice.Traits).Select(trait => trait >= 13 ? 1 : 0)]);
        Assert.Equal(MateChoice.NoMale, choice.Choose((12u << LifeBits.TraitShift) | LifeBits.Selective, 12345));
    }

    [Theory]
    [InlineData("competition=0.4", 0, 0.07, 0.236, 0.023, 2.947, 0.03)]
    [InlineData("competition=1", 1, 0.01, 0.423, 0.035, 2.947, 0.03)]
    [InlineData("competition=1 mutations=0", 1, 0.01, 0.4996, 0.002, 2.998, 0.016)]
    public void The_reference_averages_are_reproduced(
        string settings, double selective, double selectiveError, double population, double populationError, double age, double ageError)
    {
        using var simulation = Run($"capacity=25000 {settings}", 3000);
        var means = simulation.Average(1000);
        Assert.Equal(selective, means["selective"], selectiveError);
        Assert.Equal(population, means["population"], populationError);
        Assert.Equal(age, means["mean_age"], ageError);
    }

    [Fact]
    public void Histograms_add_up_to_the_observables()
    {
        using var simulation = Run("capacity=30011 shards=3", 40, parts: 2);
        var observed = simulation.Observe();
        var traits = simulation.Histogram(0);
        var ages = simulation.Histogram(1);
        Assert.Equal(observed["p1"], traits[..13].Sum() / 30011);
        Assert.Equal(observed["p2"], traits[20..].Sum() / 30011);
        Assert.Equal(observed["population"], ages.Sum() / 30011);
        Assert.Equal(observed["mean_trait"], traits.Select((count, trait) => count * trait).Sum() / traits.Sum());
        Assert.Equal(observed["mean_age"], ages.Select((count, age) => count * age).Sum() / ages.Sum());
    }
}
