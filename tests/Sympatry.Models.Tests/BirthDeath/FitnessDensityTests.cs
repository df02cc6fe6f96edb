using MathNet.Numerics;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath;
using Sympatry.Models.BirthDeath.Theory;
using static Sympatry.Models.Tests.BirthDeath.Communities;

namespace Sympatry.Models.Tests.BirthDeath;

public sealed class FitnessDensityTests
{
    private const string Key = "fitness_density";

    [Theory]
    [InlineData(1, 2, 1)]
    [InlineData(2, 7, 0.6)]
    [InlineData(3, 20, 1)]
    [InlineData(4, 1000, 0.9)]
    public void A_draw_inverts_the_integral_of_the_curve(int seed, int points, double end)
    {
        var random = new Random(seed);
        var curve = Curves.Random(random, points, end);
        var density = new FitnessDensity(curve);
        double[] shares = [Math.ScaleB(1, -52), 1, .. Enumerable.Range(0, 20).Select(_ => 1 - random.NextDouble())];
        double[] fitness = [.. shares];
        density.Invert(fitness);
        foreach (var (share, drawn) in shares.Zip(fitness))
        {
            Assert.InRange(drawn, 0, end);
            Assert.Equal(share, AreaAbove(drawn) / AreaAbove(0), 1e-12);
            Assert.Equal(share, density.ShareFitterThan(drawn), 1e-12);
        }

        double AreaAbove(double from) => Enumerable.Range(1, points - 1).Where(point => curve.X[point] > from).Sum(point =>
        {
            var start = Math.Max(from, curve.X[point - 1]);
            return (curve.X[point] - start) * (Curves.PlainAt(curve, start, 0) + curve.Y[point]) / 2;
        });
    }

    [Theory]
    [InlineData(1, 3, 1)]
    [InlineData(2, 30, 0.7)]
    [InlineData(3, 600, 1)]
    [InlineData(4, Infinity, 0.8)]
    public void A_random_curve_has_the_averages_of_the_plain_twin_at_any_beta(int seed, double beta, double end)
    {
        var curve = Curves.Random(new Random(seed), 9, end);
        var values = Values(0.4, 0.7, beta, individuals: 20).With(Key, curve);
        AssertAveragesOfPlainTwin(values, steps: 20);

        using var whole = LocalSimulation.Start(Engine, values);
        using var resumed = new LocalSimulation(Engine, values);
        whole.Advance(3);
        resumed.LoadFrom(whole);
        whole.Advance(3);
        resumed.Advance(3);
        Assert.Equal(whole.Species(), resumed.Species());
    }

    [Theory]
    [InlineData(1.5, 1.5, 0)]
    [InlineData(1.5, 1.5, 0.3)]
    [InlineData(1.5, 1.5, 2)]
    [InlineData(1.5, 0, 1)]
    [InlineData(0, 0.5, 20)]
    [InlineData(0, 1.5, 300)]
    [InlineData(0.5, 0.5, 1e7)]
    [InlineData(0.5, 0.5, Infinity)]
    [InlineData(0.5, 2, Infinity)]
    public void A_curve_that_traces_kappa_gives_its_theory(double alpha, double gamma, double beta)
    {
        var values = Values(alpha, gamma, beta, kappa: 7);
        AssertSame(Predict(values.With("kappa", 1)), Predict(values.With(Key, new Curve([0, 1], [2, 0]))));
        AssertSame(Predict(values.With("kappa", 0)), Predict(values.With(Key, Curves.Tracing(_ => 5, 1, 20))));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(2)]
    public void Halving_every_fitness_is_halving_beta(double beta)
    {
        var whole = Predict(Values(beta: beta));
        var halved = Predict(Values(beta: 2 * beta).With(Key, new Curve([0, 0.5, 1], [1, 0, 0])));
        AssertSame([2 * whole[0], whole[1] * Math.Exp(-beta), whole[2] * Math.Exp(beta), whole[3], whole[4], whole[5] / 2], halved);
    }

    [Fact]
    public void The_simulation_of_a_traced_density_gives_the_known_values_and_that_of_two_humps_its_theory()
    {
        var traced = Means(Values(beta: 0.3).With(Key, new Curve([0, 1], [2, 0])));
        AssertWithinFiveErrors((0.4579, 0.0001), MeanAndError(traced.Select(means => means["richness"])), "richness");
        AssertWithinFiveErrors((0.3901, 0.0002), MeanAndError(traced.Select(means => means["mean_fitness"])), "mean_fitness");

        // The theory is for N → ∞, and off by up to 3/N, which counts as five errors.
        const double Bias = 3.0 / 5000 / 5;
        var values = Values(beta: 0.3, individuals: 5000).With(Key, new Curve([0, 0.2, 0.4, 0.6, 0.7, 0.9], [0, 3, 0, 0, 1, 0]));
        var theory = BirthDeathTheory.Distributions(BirthDeathRules.From(values))!;
        var humps = Means(values);
        Assert.Equal(0, theory.Condensate);
        Assert.Equal(1, theory.IndividualsByFitness(40).Sum(), 1e-9);
        AssertWithinFiveErrors((theory.Richness, Bias), MeanAndError(humps.Select(means => means["richness"])), "richness");
        AssertWithinFiveErrors((theory.MeanFitness, Bias), MeanAndError(humps.Select(means => means["mean_fitness"])), "mean_fitness");

        static List<Dictionary<string, double>> Means(ParameterValues values) =>
            [.. Enumerable.Range(0, 16).Select(replica => After(values, 30, run => run.Average(60), replica))];
    }

    [Fact]
    public void The_theory_converges_for_random_curves_and_nears_its_limit()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 12; trial++)
        {
            var values = Values(3 * random.NextDouble(), 2 * random.NextDouble())
                .With(Key, Curves.Random(random, random.Next(2, 12), trial % 2 == 0 ? 1 : random.NextDouble()));
            Assert.InRange(Predict(values.With("beta", Math.Pow(10, (4 * random.NextDouble()) - 1)))[4], 0, 1);
            Assert.Equal(Predict(values.With("beta", Infinity))[5], Predict(values.With("beta", 1e9))[5], 1e-6);
        }
    }

    private static double[] Predict(ParameterValues values)
    {
        var prediction = Engine.TheoryFor([])(values);
        Assert.Null(prediction.Note);
        return [.. prediction.Values.Take(6)];
    }

    private static void AssertSame(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (one, other) => one.Equals(other) || one.AlmostEqualRelative(other, 3e-8));
}
