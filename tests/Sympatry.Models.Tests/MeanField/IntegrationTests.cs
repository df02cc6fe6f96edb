using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.MeanField;
using static Sympatry.Models.Tests.MeanField.MeanFieldCases;

namespace Sympatry.Models.Tests.MeanField;

public sealed class IntegrationTests
{
    [Fact]
    public void The_reference_trajectory_is_matched_to_its_printed_digits()
    {
        var end = Integrate(Values(1, 0.001, 0.8, 0.01, 0.3, 0.02), 20);
        Assert.Equal([0.11397252, 0.81725060, 0.12960699], end.Select(value => Math.Round(value, 8)));
    }

    [Theory]
    [InlineData(1, 0.001, 1, 0.1, 0.1, 0.1)]
    [InlineData(3, 0.2, 0.3, 0, 0, 1e-30)]
    [InlineData(50, 0, 0.7, 1e-90, 4, 1e-80)]
    [InlineData(0, 40, 0, 30, 0, 0)]
    [InlineData(200, 1e-9, 0.52, 0, 1, 0)]
    public void The_integrator_agrees_with_plain_Runge_Kutta(double a, double b, double x, double p1, double pi, double p2)
    {
        const int Time = 25;
        const int Substeps = 8000;
        double[] now = [p1, pi, p2];
        using var simulation = LocalSimulation.Start(Engine, Values(a, b, x, p1, pi, p2));
        for (var time = 0; time < Time; time++)
        {
            for (var substep = 0; substep < Substeps; substep++)
            {
                var k1 = Rate(now);
                var k2 = Rate(Moved(now, k1, 0.5));
                var k3 = Rate(Moved(now, k2, 0.5));
                var k4 = Rate(Moved(now, k3, 1));
                now = Moved(now, k4, 1 / 6.0);
                now = Moved(now, k3, 1 / 3.0);
                now = Moved(now, k2, 1 / 3.0);
                now = Moved(now, k1, 1 / 6.0);
            }
            simulation.Advance();
            AssertClose(now, State(simulation));
        }

        double[] Rate(double[] p) =>
        [
            ((a - b - p[0] - p[1]) * p[0]) + (b * p[1]),
            ((a - (2 * b) - (x * (p[0] + p[2])) - p[1]) * p[1]) + (b * (p[0] + p[2])),
            ((a - b - p[2] - p[1]) * p[2]) + (b * p[1]),
        ];

        static double[] Moved(double[] p, double[] rate, double share) =>
            [p[0] + (share * rate[0] / Substeps), p[1] + (share * rate[1] / Substeps), p[2] + (share * rate[2] / Substeps)];
    }

    [Fact]
    public void Extrapolating_in_vectors_gives_the_bits_of_its_plain_twin() => Assert.All(Anywhere(500), values =>
    {
        var equations = MeanFieldEquations.Of(values);
        var start = new Populations(values.Number("initial_p1"), values.Number("initial_pi"), values.Number("initial_p2"));
        foreach (var length in (double[])[1, 0.3, 1e-7])
            Assert.Equal(PlainExtrapolation.Of(equations, start, length), StiffIntegrator.Extrapolate(equations, start, length));
    });

    [Fact]
    public void A_stiff_neutral_case_keeps_its_ratio_for_good() =>
        AssertClose([0.25e6, 0.75e6, 0.25e6], Integrate(Values(1e6, 0, 0.5, 1e-3, 3e-3, 1e-3), 5000));

    [Fact]
    public void A_stiff_exchange_at_the_transition_follows_the_logistic_curve()
    {
        var expected = 1 / (2 + ((1e4 - 2) * Math.Exp(-9)));
        AssertClose([expected, expected, expected], Integrate(Values(1, 1e6, 0.5, 1e-4, 1e-4, 1e-4), 9));
    }

    [Fact]
    public void Any_valid_point_is_integrated_to_finite_populations() =>
        Assert.All(Anywhere(300), values => Assert.All(Integrate(values, 30), population => Assert.InRange(population, 0, 4e6)));

    [Fact]
    public void A_checkpoint_resumes_with_the_same_bits()
    {
        var values = Values(7, 0.01, 0.6, 1e-9, 0.3, 0);
        using var first = LocalSimulation.Start(Engine, values);
        using var resumed = new LocalSimulation(Engine, values);
        first.Advance(2);
        resumed.LoadFrom(first);
        resumed.Advance(3);
        Assert.Equal(Integrate(values, 5), State(resumed));
    }

    [Fact]
    public void A_value_too_small_to_integrate_is_refused_by_name() =>
        Assert.Equal("exchange", Assert.Throws<ParameterException>(() => Engine.Configure(Values(1, 1e-200, 1))).Key);

    private static double[] Integrate(ParameterValues values, int time)
    {
        using var simulation = LocalSimulation.Start(Engine, values);
        simulation.Advance(time);
        return State(simulation);
    }

    private static double[] State(LocalSimulation simulation)
    {
        var observed = simulation.Observe();
        return [observed["p1"], observed["pi"], observed["p2"]];
    }

    private static void AssertClose(double[] expected, double[] actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, 1e-8 * Math.Max(1, pair.First)));
}
