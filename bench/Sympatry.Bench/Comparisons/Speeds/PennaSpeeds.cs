using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The Penna model against C++.</summary>
internal static class PennaSpeeds
{
    public static ModelSpeeds All => new(
        "penna",
        [
            new("x = 0, C = 10⁵", Case(100_000, 0), Target: 3),
            new("x = 0, C = 10⁷", Case(10_000_000, 0), Target: 3),
            new("x = 1, C = 10⁵", Case(100_000, 1), Target: 3),
            new("x = 1, C = 10⁷", Case(10_000_000, 1), Target: 3),
        ],
        random => Case((int)random.LogUniform(1e4, 1e5), random.Uniform(0, 1)));

    // The founders are all newborn, so the first steps have no births, and are not typical.
    private static SpeedCase Case(int capacity, double competition) =>
        new(Workload.Penna(capacity, competition, steps: 40), steps => $"penna {capacity} {competition} 50 {Math.Max(steps, 50)} 1");
}
