using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath;
using Sympatry.Models.BirthDeath.Sampling;
using static Sympatry.Models.Tests.BirthDeath.Communities;

namespace Sympatry.Models.Tests.BirthDeath;

public sealed class InvaderTests
{
    // The invader's fitness may change the sampler or leave it. Some invaders are unfit.
    [Theory]
    [InlineData(0.5, 1.5, 0.2, 10, SamplerKind.Pairs)]
    [InlineData(1.5, 0.5, 2.5, 1.5, SamplerKind.Bands)]
    [InlineData(0, 2, 16, 2, SamplerKind.Bands)]
    [InlineData(1, 1, 3, 0.4, SamplerKind.Bands)]
    [InlineData(0.1, 0.6, 30, 1.05, SamplerKind.Tree)]
    [InlineData(0.1, 1.5, 300, 10, SamplerKind.TieredTree)]
    [InlineData(0.2, 0.5, Infinity, 10, SamplerKind.TieredTree)]
    [InlineData(0.5, 0.5, Infinity, 0.45, SamplerKind.TieredTree)]
    internal void An_invasion_is_distributed_as_in_the_plain_twin(
        double alpha, double gamma, double beta, double fitness, SamplerKind endsIn)
    {
        const int Replicas = 2500, Invaders = 3;
        long[] abundances = [5, 3, 2];
        double[] natives = [0.1, 0.5, 0.98];
        var values = Invaded(Values(alpha, gamma, beta).From(abundances, natives), fitness, Invaders, step: 0);
        Assert.Equal(endsIn, new BirthDeathScenario(values).SamplerWithInvader.Kind);
        var tuned = Enumerable.Range(0, Replicas).Select(replica => After(values, 1, run => run.Species(), replica)).ToList();
        var plain = Enumerable.Range(0, Replicas).Select(replica =>
        {
            var twin = new PlainCommunity(BirthDeathRules.From(values), abundances.Zip(natives), replica);
            twin.Invade(fitness, Invaders);
            twin.Step();
            return twin.Species;
        }).ToList();

        // The invader is species 3.
        foreach (var number in Enumerable.Range(0, 4))
            Compare($"species {number}", species => species.Find(kind => kind.Number == number).Abundance);
        Compare("species", species => species.Count);
        Compare("total fitness", species => species.Sum(kind => kind.Abundance * kind.Fitness));

        void Compare(string quantity, Func<List<SpeciesRow>, double> measure) =>
            AssertWithinFiveErrors(MeanAndError(plain.Select(measure)), MeanAndError(tuned.Select(measure)), quantity);
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(10)]
    [InlineData(Infinity)]
    public void A_run_equals_its_control_up_to_the_invasion_and_resumes_from_any_step(double beta)
    {
        const int InvasionStep = 3;
        var values = Invaded(Values(beta: beta, individuals: 300), fitness: 10, invaders: 20, InvasionStep);
        using var control = LocalSimulation.Start(Engine, values.With(Invader.FitnessKey, "none"));
        using var whole = LocalSimulation.Start(Engine, values);
        for (var step = 1; step <= 6; step++)
        {
            using var resumed = new LocalSimulation(Engine, values);
            resumed.LoadFrom(whole);
            Array.ForEach([control, whole, resumed], run => run.Advance());
            Assert.Equal(whole.Species(), resumed.Species());
            Assert.Equal(whole.Observe(), resumed.Observe());
            Assert.Equal(step <= InvasionStep, control.Species().SequenceEqual(whole.Species()));

            var share = whole.Species().Where(kind => kind.Fitness == 10).Sum(kind => kind.Abundance) / 300.0;
            Assert.Equal(share, whole.Observe()[Invader.Share]);
            Assert.Equal(step > InvasionStep ? 1 : 0, whole.MeasureEnd()[Invader.Survived]);
        }
    }

    [Fact]
    public void Invaders_can_replace_everyone_but_no_more()
    {
        // Only migrants replace anyone here, so each invader outlives a step of N events with chance (1 − 1/N)^N.
        var values = Invaded(Values(alpha: 0, gamma: 0, individuals: 50), fitness: 2, invaders: 50, step: 1);
        var shares = Enumerable.Range(0, 300).Select(replica => After(values, 2, run => run.Observe()[Invader.Share], replica));
        AssertWithinFiveErrors((Math.Pow(0.98, 50), 0), MeanAndError(shares), Invader.Share);
        Assert.Equal("invaders", Assert.Throws<ParameterException>(() => Engine.Configure(values.With("invaders", 51))).Key);
    }

    [Theory]
    [InlineData(0.3, 0.5, 0, 0)]
    [InlineData(0.3, 1.4, 0, 0)]
    [InlineData(0, 10, 0, 0)]
    [InlineData(2, 0.99, double.NaN, double.NaN)]
    [InlineData(2, 1, 0, 0.643686)]
    [InlineData(Infinity, 0.5, double.NaN, double.NaN)]
    [InlineData(Infinity, 1.5, 1, 1)]
    public void The_theory_at_its_limits(double beta, double fitness, double probability, double share) =>
        Assert.Equal([probability, share], Predict(Values(beta: beta), fitness).Select(value => Math.Round(value, 6)));

    [Fact]
    public void The_theory_converges_rises_with_fitness_and_nears_its_limit_for_any_rates()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 40; trial++)
        {
            var beta = Math.Pow(10, (5 * random.NextDouble()) - 1.5);
            var alpha = trial % 4 == 0 ? 0 : 3 * random.NextDouble();
            var gamma = trial % 5 == 0 ? 0 : 3 * random.NextDouble();
            var values = Values(alpha, gamma, beta, kappa: trial % 3);
            if (trial % 7 == 0)
                values = values.With("fitness_density", Curves.Random(random, 4, 0.8));
            var weaker = Predict(values, 1 + random.NextDouble());
            var stronger = Predict(values, 10);
            Assert.All([0, 1], column => Assert.InRange(weaker[column], 0, stronger[column]));
            var limit = Predict(values.With("beta", Infinity), 10);
            Assert.Equal(limit, Predict(values.With("beta", 1e13), 10), (one, other) => Math.Abs(one - other) < 1e-6);

            var critical = Engine.CriticalValue(Invader.FitnessKey, values);
            Assert.Equal(critical < 10, stronger[0] > 0);
            if (critical is > 1.001 and < 9.9)
                Assert.Equal((0, true), (Predict(values, critical - 1e-6)[0], Predict(values, critical + 1e-6)[1] is > 0 and < 1e-3));
        }
    }

    [Fact]
    public void An_invader_among_the_natives_of_a_curve_follows_the_theory()
    {
        // Its fitness is below 1, but above that of every native.
        var natives = Values(beta: 4, individuals: 2000).With("fitness_density", new Curve([0, 0.1], [1, 1]));
        var values = Invaded(natives, fitness: 0.3, invaders: 2, step: 5);
        var theory = Engine.TheoryFor([])(values).Values;
        var shares = Enumerable.Range(0, 150).Select(replica => After(values, 25, run => run.Observe()[Invader.Share], replica)).ToList();
        AssertWithinFiveErrors((theory[^2], 0), MeanAndError(shares.Select(share => share > 0 ? 1.0 : 0)), Invader.Survived);
        AssertWithinFiveErrors((theory[^1], 0), MeanAndError(shares.Where(share => share > 0)), Invader.Share);
    }

    private static ParameterValues Invaded(ParameterValues values, double fitness, int invaders, int step) =>
        values.With(Invader.FitnessKey, fitness).With("invaders", invaders).With("invasion_step", step);

    /// <summary>The chance of establishing, and the share.</summary>
    private static double[] Predict(ParameterValues values, double fitness)
    {
        var prediction = Engine.TheoryFor([])(values.With(Invader.FitnessKey, fitness));
        Assert.DoesNotContain("converge", prediction.Note, StringComparison.Ordinal);
        return [.. prediction.Values.TakeLast(2)];
    }
}
