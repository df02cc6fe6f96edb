using Sympatry.Modeling.Simulations;
using Sympatry.Models.MeanField;
using static Sympatry.Models.Tests.MeanField.MeanFieldCases;

namespace Sympatry.Models.Tests.MeanField;

public sealed class MeanFieldTheoryTests
{
    [Theory]
    [InlineData(0.001, 0, 0.032063494, 0.998064251, -0.248504500)]
    [InlineData(0.001, 0.49, 0.210986608, 0.791766076, -0.186007663)]
    [InlineData(0.001, 0.5, 0.5, 0.5, 0)]
    [InlineData(0.001, 0.51, 0.904854618, 0.094249542, 0.186007663)]
    [InlineData(0.01, 1, 0.970412067, 0.019791887, 0.235449596)]
    public void The_reference_values_are_matched_to_their_printed_digits(double b, double x, double p1, double pi, double simplified)
    {
        var equations = new MeanFieldEquations(1, b, x);
        var fixedPoint = equations.FixedPoint();
        double[] solved = [fixedPoint.Low, fixedPoint.Intermediate, equations.SimplifiedG()];
        Assert.Equal([p1, pi, simplified], solved.Select(value => Math.Round(value, 9)));
    }

    [Fact]
    public void Every_valid_point_has_a_fixed_point_at_rest_or_a_note()
    {
        var theory = Engine.TheoryFor([]);
        Assert.All(Anywhere(3000), values =>
        {
            var equations = MeanFieldEquations.Of(values);
            var (a, b, x) = equations;
            var neutral = a > 0 && b == 0 && x == 0.5;
            Assert.Equal(neutral, theory(values).Note is not null);
            Assert.Equal(neutral ? 4 : 0, theory(values).Values.Count(double.IsNaN));
            if (neutral)
                return;
            var fixedPoint = equations.FixedPoint();
            var rate = PlainExtrapolation.Rate(equations, fixedPoint);
            Assert.Equal(0, rate.Low, 1e-13 * (((a + b) * fixedPoint.Low) + (b * fixedPoint.Intermediate)));
            Assert.Equal(0, rate.Intermediate, 1e-13 * (((a + b) * fixedPoint.Intermediate) + (b * fixedPoint.Low)));
        });
    }

    [Theory]
    [InlineData(1e6, 1e6, 0.2)]
    [InlineData(1e6, 1e-6, 0.9)]
    [InlineData(0.3, 5, 1)]
    [InlineData(2, 0.05, 0)]
    public void The_fixed_point_is_where_a_lopsided_start_ends(double a, double b, double x)
    {
        using var simulation = LocalSimulation.Start(Engine, Values(a, b, x, 0.7, 0, 0));
        simulation.Advance(500);
        var fixedPoint = new MeanFieldEquations(a, b, x).FixedPoint();
        Assert.Equal(1, simulation.Observe()["p2"] / fixedPoint.High, 1e-9);
        Assert.Equal(1, simulation.Observe()["pi"] / fixedPoint.Intermediate, 1e-9);
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(0.5)]
    [InlineData(0.9)]
    public void Equation_13_solves_equation_10(double x)
    {
        var equations = new MeanFieldEquations(1.5, 0.01, x);
        var g = equations.RelaxingG(0.1, 3);
        var slope = (equations.RelaxingG(0.1, 3.0001) - equations.RelaxingG(0.1, 2.9999)) / 0.0002;
        Assert.Equal(0.1, equations.RelaxingG(0.1, 0), 1e-15);
        Assert.Equal((equations.Epsilon * ((1.5 * 1.5 / 16) - (g * g))) - (0.03 * g), slope, 1e-9);
    }

    [Fact]
    public void Equation_14_follows_the_integration_when_exchange_is_slow()
    {
        using var simulation = LocalSimulation.Start(Engine, Values(1, 1e-6, 0.5, 0.02, 0.01, 0.02));
        simulation.Advance(4);
        var (f, g) = new MeanFieldEquations(1, 1e-6, 0.5).AtTransition(0.0075, 0.0025, 4);
        // The neglected term bg adds less than b × g × t to f.
        Assert.Equal(f, simulation.Observe()["f"], 1e-6 * g * 4);
        Assert.Equal(g, simulation.Observe()["g"], 1e-6 * g * 4);
    }
}
