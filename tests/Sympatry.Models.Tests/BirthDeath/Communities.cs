using MathNet.Numerics.Statistics;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath;

namespace Sympatry.Models.Tests.BirthDeath;

internal readonly record struct SpeciesRow(long Number, int Abundance, double Fitness);

internal static class Communities
{
    public const double Infinity = double.PositiveInfinity;

    public static Model Engine { get; } = new BirthDeathModel();

    public static ParameterValues Values(
        double alpha = 1.5, double gamma = 1.5, double beta = 1, double kappa = 1, int individuals = 1000) =>
        BirthDeathChecks.Values(Engine, individuals, new BirthDeathRules(alpha, gamma, beta, kappa));

    public static ParameterValues From(this ParameterValues values, long[] abundances, double[]? fitness = null) =>
        values.With("initial", new InputValue(new CensusInput(abundances, fitness)));

    public static List<SpeciesRow> Species(this LocalSimulation run)
    {
        using var snapshot = run.Snapshot();
        return Rows(run.Scenario, snapshot);
    }

    public static List<SpeciesRow> Rows(Scenario scenario, BinaryReader snapshot) =>
    [
        .. ((TableFormat)scenario.Snapshot!).Read(snapshot)
            .Select(row => new SpeciesRow((long)row.Cells[0], (int)row.Cells[1], row.Cells[2])),
    ];

    public static T After<T>(ParameterValues values, int steps, Func<LocalSimulation, T> measure, int replica = 0)
    {
        using var run = LocalSimulation.Start(Engine, values, replica);
        run.Advance(steps);
        return measure(run);
    }

    public static (double Mean, double Error) MeanAndError(IEnumerable<double> values)
    {
        var sample = new RunningStatistics(values);
        return (sample.Mean, sample.StandardDeviation / Math.Sqrt(sample.Count));
    }

    /// <summary>Compares each observable's mean over a history, which starts from a few individuals of fitness 0.</summary>
    public static void AssertAveragesOfPlainTwin(ParameterValues rules, int steps)
    {
        const int Individuals = 20, Replicas = 150;
        var values = rules.With("individuals", Individuals).From([Individuals], [0]);
        var density = values.Curve("fitness_density");
        var tuned = Enumerable.Range(0, Replicas).Select(replica => After(values, 0, run => run.Average(steps), replica)).ToList();
        var plain = Enumerable.Range(0, Replicas).Select(replica =>
        {
            var twin = new PlainCommunity(BirthDeathRules.From(values), [(Individuals, 0)], replica) { Density = density };
            return Enumerable.Range(0, steps).Select(_ =>
            {
                twin.Step();
                return PlainCommunity.Observe(twin.Species);
            }).ToList();
        }).ToList();

        foreach (var name in tuned[0].Keys)
        {
            var expected = MeanAndError(plain.Select(history => history.Average(step => step[name])));
            AssertWithinFiveErrors(expected, MeanAndError(tuned.Select(means => means[name])), name);
        }
    }

    public static void AssertWithinFiveErrors(
        (double Mean, double Error) expected, (double Mean, double Error) measured, string quantity) =>
        Assert.True(
            Math.Abs(measured.Mean - expected.Mean) <= (5 * double.Hypot(expected.Error, measured.Error)) + 1e-12,
            $"{quantity}: expected {expected}, but measured {measured}.");
}
