using System.Diagnostics;
using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons;

/// <summary>What the engine adds to the kernels, in time and memory.</summary>
internal static class Costs
{
    private const double DefaultCheckpointSeconds = 30;

    public static IEnumerable<Comparison> All(Rig rig) =>
    [
        Overhead(rig, "a 4096² lattice", Workload.Deme(4096, 0.5, 80)),
        Overhead(rig, "birth-death at N = 1000", Workload.BirthDeath(1000, 2, 80_000)),
        Overhead(rig, "penna at C = 10⁵", Workload.Penna(100_000, 1, 30_000)),
        Gaps(0),
        Gaps(0.5),
        Tiny(rig),
        Memory(rig, "bytes a site, 4096²", Workload.Deme(4096, 0.5, 40), 1, 32),
        Memory(rig, "bytes a site and field, four genotypes at 2048²", Workload.Deme(2048, 0.5, 40, genotypes: 4), 4, 32),
        Memory(rig, "bytes an individual, birth-death at N = 10⁷", Workload.BirthDeath(10_000_000, 2, 3), 0.25, 64),
        Memory(rig, "bytes an individual, penna at C = 3 × 10⁷", Workload.Penna(30_000_000, 1, 60), 1, 64),
        Start(rig, "run deme-logistic", "empty-node/EmptyNode", "an empty node", 2, times: 3),
        QuickStart(rig, "--help"),
        QuickStart(rig, "check condensation"),
        QuickStart(rig, "examples"),
    ];

    private static Comparison Overhead(Rig rig, string name, Workload workload) => new($"overhead, {name}", () =>
    {
        using var kernel = workload.StartKernel();
        kernel.Advance(workload.ShortSteps);
        var bare = Seconds(() => kernel.Advance(workload.LongSteps - workload.ShortSteps));
        double Whole(long steps) => rig.Time(Rig.Tool, $"run {workload.Arguments} --set steps={steps} --threads 1 --quiet").Seconds;
        var actors = ((Whole(workload.LongSteps) - Whole(workload.ShortSteps)) / bare) - 1;
        var checkpoint = CheckpointSeconds(rig, workload);
        return [new("% over the bare kernel", 100 * (actors + (checkpoint / DefaultCheckpointSeconds)), "< 10"), new("seconds a checkpoint", checkpoint)];
    });

    // The runs above end before their first checkpoint, so its cost is taken from a run that saves often.
    private static double CheckpointSeconds(Rig rig, Workload workload)
    {
        using var run = rig.Start(Rig.Tool, $"run {workload.Arguments} --set steps=1e9 --threads 1 --checkpoint-seconds 0.3 --http http://127.0.0.1:0");
        var url = run.WaitForUrl();
        return run.WaitFor(() => rig.Get($"{url}/metrics") is var metrics && Child.NumberAfter("\nsympatry_checkpoints_total ", metrics) is >= 4 and var count
            ? Child.NumberAfter("\nsympatry_checkpoint_seconds_total ", metrics) / count
            : null)!.Value;
    }

    // Two lattices take turns, one young and one old, so that drift in the machine's speed cancels.
    private static Comparison Gaps(double smoothing) => new($"gaps, α = {smoothing}", () =>
    {
        var workload = Workload.Deme(256, smoothing, 0);
        using var young = workload.StartKernel();
        using var old = workload.StartKernel();
        old.Advance(4975);
        young.Advance(25);
        var ratios = Enumerable.Range(0, 51).Select(_ => Seconds(() => old.Advance()) / Seconds(() => young.Advance()));
        return [new("time of step 5000 over step 50", ratios.Order().ElementAt(25), "≤ 1")];
    });

    private static Comparison Tiny(Rig rig) => new("tiny simulations", () =>
    {
        (double Seconds, double PeakBytes) Run(int replicas) =>
            rig.Time(Rig.Tool, $"run birth-death --set individuals=100 --set steps=10 --set replicas={replicas} --threads 1 --quiet");
        var (few, many) = (Run(20_000), Run(100_000));
        return [new("a second", 80_000 / (many.Seconds - few.Seconds), "≥ 2000"), new("peak memory of 100,000 over 20,000", many.PeakBytes / few.PeakBytes, "flat")];
    });

    /// <param name="perUnit">Turns the workload's units into fields or individuals.</param>
    private static Comparison Memory(Rig rig, string name, Workload workload, double perUnit, double target) => new($"memory, {name}", () =>
    {
        using var idle = rig.StartNode(rig.NewFolder());
        idle.WaitFor<bool?>(() => idle.Output.Contains("coordinates", StringComparison.Ordinal) ? true : null);
        var (idleBytes, most) = (idle.PeakBytes, 0.0);
        var peak = rig.Time(
            Rig.Tool,
            $"run {workload.Arguments} --set steps={workload.LongSteps} --checkpoint-seconds 0.5 --quiet --out out",
            read: folder => most = workload.Populations(Path.Combine(folder, "out")).Max()).PeakBytes;
        return [new("peak above an idle node", (peak - idleBytes) / (workload.Size * perUnit * most), $"≤ {target}")];
    });

    private static Comparison QuickStart(Rig rig, string command) => Start(rig, command, "empty-program/EmptyProgram", "an empty program", 5, times: 10);

    private static Comparison Start(Rig rig, string command, string empty, string emptyName, double target, int times) => new($"start, {command}", () =>
    {
        var pairs = Enumerable.Range(0, times).Select(_ => (Ours: rig.Time(Rig.Tool, command).Seconds, Empty: rig.Time(empty, "").Seconds)).ToList();
        var ours = pairs.Average(pair => pair.Ours);
        return [new($"times {emptyName}", ours / pairs.Average(pair => pair.Empty), $"< {target}"), new("seconds", ours)];
    });

    private static double Seconds(Action work)
    {
        var began = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }
}
