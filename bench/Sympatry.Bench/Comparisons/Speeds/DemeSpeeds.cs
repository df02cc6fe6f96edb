using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The deme model against FFTW, and against SciPy for four genotypes.</summary>
internal static class DemeSpeeds
{
    public static ModelSpeeds All => new(
        "deme",
        [
            new("α = 0, 1024²", Case(1024, 0), Target: 5),
            new("α = 0, 4096²", Case(4096, 0), Target: 5),
            new("α = 0.5, 1024²", Case(1024, 0.5), Target: 2.5),
            new("α = 0.5, 4096²", Case(4096, 0.5), Target: 2.5),
            new("α = 2, 1024²", Case(1024, 2), Target: 1),
            new("α = 0.5, 128²", Case(128, 0.5), Target: 1),
            new("four genotypes, α = 0.5, 1024²", FourGenotypes(1024, 0.5), Target: 10),
        ]);

    private static SpeedCase Case(int side, double smoothing) =>
        new(Workload.Deme(side, smoothing), steps => $"deme_fftw {side} {steps} {smoothing}");

    private static SpeedCase FourGenotypes(int side, double smoothing) =>
        new(Workload.Deme(side, smoothing, genotypes: 4), steps => $"deme.py {side} {steps} {smoothing} logistic 4");
}
