using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The bundled Ising model, which is compiled and run as any user's model is, against the same sweep in C++.</summary>
internal static class UserModelSpeeds
{
    private const double CriticalTemperature = 2.269;

    public static ModelSpeeds All => new(
        "ising",
        [
            new("128²", Case(128), Target: 0.8),
            new("1024², recording every tenth step", Case(1024) with { RecordEvery = 10 }, Target: 0.8),
            new("1024², recording every step", Case(1024) with { RecordEvery = 1 }, Target: 0.8),
        ]);

    private static SpeedCase Case(int size) => new(
        Workload.Of("ising", workPerStep: (double)size * size).With("size", size).With("temperature", CriticalTemperature),
        steps => $"ising {size} {CriticalTemperature} {steps}");
}
