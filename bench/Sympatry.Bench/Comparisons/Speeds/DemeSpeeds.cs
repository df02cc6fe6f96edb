using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The deme model against FFTW, and against SciPy for four genotypes.</summary>
internal static class DemeSpeeds
{
    public static ModelSpeeds All => new(
        "deme",
        [
            new("α = 0, 1024²", Case(Workload.Deme(1024, 0)), Target: 5),
            new("α = 0, 1536²", Case(Workload.Deme(1536, 0)), Target: 5),
            new("α = 0, 4096²", Case(Workload.Deme(4096, 0)), Target: 5),
            new("α = 0.5, 1024²", Case(Workload.Deme(1024, 0.5)), Target: 2.5),
            new("α = 0.5, 1536²", Case(Workload.Deme(1536, 0.5)), Target: 2.5),
            new("α = 0.5, 4096²", Case(Workload.Deme(4096, 0.5)), Target: 2.5),
            new("α = 2, 1024²", Case(Workload.Deme(1024, 2)), Target: 1),
            new("α = 0.5, 128²", Case(Workload.Deme(128, 0.5)), Target: 1),
            new("radii 40 and 90, α = 4, 1024²", Case(WithRadii(Workload.Deme(1024, 4), 40, 90)), Target: 1),
            new("Gaussian, radii 5 and 10, 1024²", Case(Gaussian), Target: 2),
            new("Gaussian, radii 12 and 25, 1024²", Case(WithRadii(Gaussian, 12, 25)), Target: 2),
            new("sharp, radii 10 and 20, 1024²", Case(WithRadii(Workload.Deme(1024, 0), 10, 20)), Target: 2),
            new("sharp, radii 24 and 25, 1024²", Case(WithRadii(Workload.Deme(1024, 0), 24, 25)), Target: 2),
            new("four genotypes, α = 0.5, 1024²", FourGenotypes(1024, 0.5), Target: 10),
        ],
        Draw);

    private static Workload Gaussian => Workload.Deme(1024, 0).With("kernel", "gaussian");

    /// <summary>One field, since SciPy is no rival for four genotypes. Half the lattices have round sides, which suit FFTW best.</summary>
    private static SpeedCase Draw(Random random)
    {
        var isRound = random.OneOf(true, false);
        int Side() => isRound ? random.OneOf(64, 100, 128, 200, 256, 300, 400, 500, 512, 1000, 1024) : (int)random.LogUniform(64, 1200);
        var width = Side();
        var height = isRound ? width : Side();
        var competition = random.LogUniform(3, Math.Min(100, Math.Min(width, height) / 4.0));
        var kernel = random.OneOf("sharp", "blurred", "gaussian");
        var workload = Workload.Of("deme", (double)width * height).With("width", width).With("height", height)
            .With("kernel", kernel == "gaussian" ? "gaussian" : "fermi")
            .With("smoothing", kernel == "blurred" ? random.LogUniform(0.1, 5) : 0)
            .With("crowding", random.OneOf("logistic", "exponential", "gaussian"))
            .With("survival", random.Uniform(0.5, 0.95))
            .With("birth_rate", random.Uniform(0.8, 3));
        return Case(WithRadii(workload, random.Uniform(0.2 * competition, competition), competition));
    }

    private static Workload WithRadii(Workload workload, double mating, double competition) =>
        workload.With("mating_radius", mating).With("competition_radius", competition);

    private static SpeedCase Case(Workload workload) => new(workload, steps => $"deme_fftw {steps} {workload.SettingsText}");

    private static SpeedCase FourGenotypes(int side, double smoothing) =>
        new(Workload.Deme(side, smoothing, genotypes: 4), steps => $"deme.py {side} {steps} {smoothing} logistic 4");
}
