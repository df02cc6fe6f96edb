using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons;

/// <summary>One thread of the installed command against one thread of a baseline.</summary>
internal static class Speed
{
    public static IEnumerable<Comparison> All(Rig rig) =>
    [
        Against(rig, "deme, α = 0, 1024²", Workload.Deme(1024, 0, 1800), "deme_fftw 1024 100 0", 5),
        Against(rig, "deme, α = 0, 4096²", Workload.Deme(4096, 0, 120), "deme_fftw 4096 5 0", 5),
        Against(rig, "deme, α = 0.5, 1024²", Workload.Deme(1024, 0.5, 700), "deme_fftw 1024 100 0.5", 2.5),
        Against(rig, "deme, α = 0.5, 4096²", Workload.Deme(4096, 0.5, 50), "deme_fftw 4096 5 0.5", 2.5),
        Against(rig, "deme, α = 2, 1024²", Workload.Deme(1024, 2, 350), "deme_fftw 1024 100 2", 1),
        Against(rig, "deme, α = 0.5, 128²", Workload.Deme(128, 0.5, 40_000), "deme_fftw 128 15000 0.5", 1),
        Against(
            rig, "deme, four genotypes, α = 0.5, 1024²", Workload.Deme(1024, 0.5, 250, genotypes: 4),
            "deme.py 1024 10 0.5 logistic 4", 10),
        .. new[] { 0.3, 2, 10 }.Select(beta => Against(
            rig, $"birth-death, N = 1000, β = {beta}", Workload.BirthDeath(1000, beta, 40_000),
            $"birth_death 1000 1.5 1.5 {beta} 1 4000 1", 3)),
        Against(rig, "birth-death, N = 10⁶, β = 2", Workload.BirthDeath(1_000_000, 2, 25), "birth_death 1000000 1.5 1.5 2 1 2 1", 8),
        .. Enumerable.Range(0, 2).SelectMany(x => new[]
        {
            Against(rig, $"penna, x = {x}, C = 10⁵", Workload.Penna(100_000, x, 20_000), $"penna 100000 {x} 50 3000 1", 3),
            Against(rig, $"penna, x = {x}, C = 10⁷", Workload.Penna(10_000_000, x, 250), $"penna 10000000 {x} 50 50 1", 3),
        }),
    ];

    private static Comparison Against(Rig rig, string name, Workload workload, string baseline, double target) =>
        new($"speed, {name}", () =>
        {
            var (widest, theirs) = (rig.Nanoseconds(workload), rig.Baseline(baseline));
            return
            [
                new("times faster", theirs / widest, $"≥ {target}"),
                new("times faster with AVX2", theirs / rig.Nanoseconds(workload, withoutAvx512: true)),
                new("ns", widest),
                new("baseline ns", theirs),
            ];
        });
}
