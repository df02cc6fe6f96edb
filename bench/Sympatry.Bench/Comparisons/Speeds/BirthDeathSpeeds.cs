using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The birth-death model against C++.</summary>
internal static class BirthDeathSpeeds
{
    public static ModelSpeeds All => new(
        "birth-death",
        [
            new("N = 1000, β = 0.3", Case(1000, 0.3), Target: 3),
            new("N = 1000, β = 2", Case(1000, 2), Target: 3),
            new("N = 1000, β = 10", Case(1000, 10), Target: 3),
            new("N = 10⁶, β = 2", Case(1_000_000, 2), Target: 8),
        ]);

    private static SpeedCase Case(int individuals, double beta) =>
        new(Workload.BirthDeath(individuals, beta), steps => $"birth_death {individuals} 1.5 1.5 {beta} 1 {steps} 1");
}
