using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons;

/// <summary>What more threads, more nodes and larger simulations bring.</summary>
internal static class Scaling
{
    private static readonly Workload Ensemble = Workload.BirthDeath(1000, 2, 800) with { Replicas = 100_000 };

    public static IEnumerable<Comparison> All(Rig rig) =>
    [
        Threads(rig, "an ensemble", Ensemble, 1.8),
        Threads(rig, "a 4096² lattice", Workload.Deme(4096, 0.5, 20), 1.7),
        Threads(rig, "penna at C = 10⁷ in 8 shards", SteadyPenna(10_000_000, shards: 8), 1.6),
        Nodes(rig, "an ensemble", Ensemble, 1.8),
        Nodes(rig, "an 8192² lattice", Workload.Deme(8192, 0.5, 40), 1.5),
        Tenfold(rig, "sites, from 2048²", Workload.Deme(2048, 0.5, 20), Workload.Deme(6476, 0.5, 20)),
        Tenfold(rig, "events, from N = 10⁶", Workload.BirthDeath(1_000_000, 2, 20), Workload.BirthDeath(10_000_000, 2, 3)),
        Tenfold(rig, "individuals, from C = 10⁷", SteadyPenna(10_000_000), SteadyPenna(100_000_000)),
    ];

    // A pace in steps needs a level population. At x = 1 it grows as it splits, and at x = 0 it sinks at first.
    private static Workload SteadyPenna(int capacity, int shards = 1) => Workload.Penna(capacity, 0, 300, shards);

    private static Comparison Threads(Rig rig, string name, Workload workload, double target) => new($"threads, {name}", () =>
    {
        using EndlessRun one = EndlessRun.Frozen(rig, workload), another = EndlessRun.Frozen(rig, workload);
        using var two = EndlessRun.Frozen(rig, workload, threads: 2);
        var paces = Pace.InTurns(() => Pace.Of(one), () => Pace.Of(two), () => Pace.Of(one, another));
        return Gains(paces[1] / paces[0], paces[2] / paces[0], target);
    });

    // Frozen nodes would down each other. So the two have one long turn, and a lone node has its turns before and after.
    private static Comparison Nodes(Rig rig, string name, Workload workload, double target) => new($"nodes, {name}", () =>
    {
        var shorter = workload with { LongSteps = workload.LongSteps / 4 };
        using EndlessRun one = EndlessRun.Frozen(rig, shorter), another = EndlessRun.Frozen(rig, shorter);
        var before = (Alone: Pace.Of(one), Apart: Pace.Of(one, another));
        double together;
        using (var two = EndlessRun.OnTwoNodes(rig, workload))
            together = Pace.Over(two, TimeSpan.FromSeconds(8));
        var alone = (before.Alone + Pace.Of(one)) / 2;
        return Gains(together / alone, (before.Apart + Pace.Of(one, another)) / 2 / alone, target);
    });

    private static Figure[] Gains(double together, double apart, double target) =>
        [new("two against one", together, $"≥ {target}, or 90% of the next"), new("two separate processes against one", apart)];

    private static Comparison Tenfold(Rig rig, string name, Workload small, Workload large) => new($"tenfold, {name}", () =>
    {
        using EndlessRun lesser = EndlessRun.Frozen(rig, small), greater = EndlessRun.Frozen(rig, large);
        var paces = Pace.InTurns(() => Pace.Of(lesser), () => Pace.Of(greater));
        return [new("times the time", 10 * (paces[0] * small.Size) / (paces[1] * large.Size), "< 13")];
    });
}
