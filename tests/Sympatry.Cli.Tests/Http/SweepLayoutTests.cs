using System.Text.Json;
using Sympatry.Cluster.Coordination;
using Sympatry.Experiments;
using Sympatry.Models;
using Sympatry.Web.Api;
using Sympatry.Web.Dashboard;

namespace Sympatry.Cli.Tests.Http;

public sealed class SweepLayoutTests
{
    [Fact]
    public void Each_point_lands_on_its_familys_curve_wherever_the_control_parameter_stands()
    {
        var chart = ChartOf("birth-death", "kappa = [0.1, 1]\nbeta = [2, 0, 1]\nindividuals = [10, 20]", out _);

        Assert.Equal(("beta", "condensate", 0.0, 2.0), (chart.Parameter, chart.TheoryName, chart.From, chart.To));
        Assert.Equal(4, chart.Curves.Length);
        var curve = chart.Curves[2];
        Assert.Equal("kappa = 1, individuals = 10", curve.Label);
        Assert.Equal([0, 1, 2], curve.X);
        Assert.Equal([8, 10, 6], curve.Mean);
        Assert.Equal(0.643686, curve.Theory[^1]!.Value, 1e-6);
        Assert.Equal(0.662483, curve.Critical!.Value, 1e-6);
        Assert.Contains(curve.Critical.Value, curve.TheoryX);
    }

    [Theory]
    [InlineData("beta = [0.01, 0.1, 1, 10]", true, null)]
    [InlineData("individuals = [100, 200, 300]", false, null)]
    [InlineData("beta = [2]", false, "2")]
    [InlineData("beta = [1, inf]", false, "1 inf")]
    public void The_axis_suits_the_values_and_the_theory_covers_it(string sweep, bool logarithmic, string? categories)
    {
        var chart = ChartOf("birth-death", sweep, out _);

        Assert.Equal(logarithmic, chart.Logarithmic);
        Assert.Equal(categories?.Split(' '), chart.Categories);
        Assert.Equal((chart.From, chart.To), (chart.Curves[0].TheoryX[0], chart.Curves[0].TheoryX[^1]));
        Assert.NotNull(chart.Curves[0].Theory[0]);
    }

    [Fact]
    public void A_sweep_of_100_000_points_makes_a_small_chart()
    {
        var chart = ChartOf(
            "mean-field", "birth_rate = { from = 0.01, to = 1, step = 0.01 }\ncompetition = { from = 0.001, to = 1, step = 0.001 }",
            out var points);

        Assert.Equal(100_000, points);
        Assert.Equal("birth_rate = 0.01 to birth_rate = 0.17", chart.Curves[0].Label);
        Assert.All(chart.Curves, curve => Assert.Equal(curve.X.Distinct().Order(), curve.X));
        Assert.InRange(JsonSerializer.SerializeToUtf8Bytes(chart, ApiJson.Options).Length, 10_000, 50_000);
    }

    [Fact]
    public void Thinning_keeps_every_curve()
    {
        var chart = ChartOf("birth-death", "beta = { from = 0, to = 4, step = 0.01 }\nkappa = [0.1, 1, 10]", out _);

        Assert.Equal(3, chart.Curves.Count(curve => curve.X.Length > 90));
    }

    // Each point's mean is its number.
    private static SweepChart ChartOf(string model, string sweep, out int points)
    {
        var experiment = ExperimentLoader.Load(new ExperimentBundle($"model = \"{model}\"\n[sweep]\n{sweep}", []), ModelCatalog.All);
        points = experiment.Points;
        var statistics = new PointStatistics(points);
        for (var point = 0; point < points; point++)
            statistics.Add(point, point);
        return SweepLayout.Of(experiment).Chart(statistics.ToArray());
    }
}
