using System.Globalization;
using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The birth-death model against C++.</summary>
internal static class BirthDeathSpeeds
{
    private const double Infinity = double.PositiveInfinity;

    public static ModelSpeeds All => new(
        "birth-death",
        [
            new("N = 1000, β = 0.3", Case(1000, beta: 0.3), Target: 5),
            new("N = 1000, β = 2", Case(1000, beta: 2), Target: 5),
            new("N = 1000, β = 10", Case(1000, beta: 10), Target: 5),
            new("N = 1000, β = 50", Case(1000, beta: 50), Target: 2),
            new("N = 1000, β = 200", Case(1000, beta: 200), Target: 2),
            new("N = 1000, β = 1000", Case(1000, beta: 1000), Target: 2),
            new("N = 1000, β = inf", Case(1000, beta: Infinity), Target: 2),
            new("a forest, β = 0.002, γ = 0", Forest(beta: 0.002, selection: 0), Target: 5),
            new("a forest, β = 2, γ = 1.5", Forest(beta: 2, selection: 1.5), Target: 5),
            new("N = 10⁶, β = 2", Case(1_000_000, beta: 2), Target: 8),
        ],
        Draw);

    private static SpeedCase Forest(double beta, double selection) => Case(20_000, beta, replication: 600, selection);

    // Each rate is sometimes 0, as in the paper's two limits.
    private static SpeedCase Draw(Random random) => Case(
        individuals: (int)random.LogUniform(100, 50_000),
        beta: random.Next(8) == 0 ? Infinity : random.LogUniform(0.01, 1000),
        replication: random.Next(5) == 0 ? 0 : random.LogUniform(0.1, 100),
        selection: random.Next(5) == 0 ? 0 : random.LogUniform(0.1, 20),
        kappa: random.OneOf(0, 1, random.LogUniform(0.1, 10)));

    private static SpeedCase Case(int individuals, double beta, double replication = 1.5, double selection = 1.5, double kappa = 1)
    {
        var eventsPerStep = Math.Round(individuals * (1 + replication + selection), MidpointRounding.AwayFromZero);
        var workload = Workload.Of("birth-death", eventsPerStep).With("individuals", individuals).With("beta", beta)
            .With("replication_rate", replication).With("selection_rate", selection).With("kappa", kappa);
        var betaText = double.IsFinite(beta) ? beta.ToString(CultureInfo.InvariantCulture) : "inf";
        return new(workload, steps => $"birth_death {individuals} {replication} {selection} {betaText} {kappa} {steps} 1");
    }
}
