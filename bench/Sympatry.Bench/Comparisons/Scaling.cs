using System.Diagnostics;
using System.Text.RegularExpressions;
using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons;

/// <summary>What more threads, more nodes and larger simulations bring.</summary>
internal static class Scaling
{
    private static readonly Workload Ensemble = Workload.BirthDeath(1000, 2, 800) with { Replicas = 128 };

    public static IEnumerable<Comparison> All(Rig rig) =>
    [
        Threads(rig, "an ensemble", Ensemble, 1.8),
        Threads(rig, "a 4096² lattice", Workload.Deme(4096, 0.5, 100), 1.7),
        Threads(rig, "penna at C = 10⁷ in 8 shards", Workload.Penna(10_000_000, 1, 400, shards: 8), 1.6),
        Nodes(rig, "an ensemble", Ensemble with { Replicas = 100_000 }, 1.8),
        Nodes(rig, "an 8192² lattice", Workload.Deme(8192, 0.5, 100_000), 1.5),
        Tenfold(rig, "sites", Workload.Deme(2048, 0.5, 200), Workload.Deme(6476, 0.5, 25)),
        Tenfold(rig, "events", Workload.BirthDeath(2_000_000, 2, 14), Workload.BirthDeath(20_000_000, 2, 3)),
        Tenfold(rig, "individuals", Workload.Penna(10_000_000, 1, 200), Workload.Penna(100_000_000, 1, 40)),
    ];

    private static Comparison Threads(Rig rig, string name, Workload workload, double target) => new($"threads, {name}", () =>
    {
        var (one, two) = (rig.Nanoseconds(workload), rig.Nanoseconds(workload, "--threads 2"));
        var sideBySide = Enumerable.Range(0, 2).AsParallel().WithDegreeOfParallelism(2).Average(_ => rig.Nanoseconds(workload));
        return [new("two against one", one / two, $"≥ {target}, or 90% of the next"), new("two separate processes against one", 2 * one / sideBySide)];
    });

    private static Comparison Nodes(Rig rig, string name, Workload workload, double target) => new($"nodes, {name}", () =>
    {
        var folder = rig.NewFolder();
        using var first = rig.StartNode(folder);
        var url = first.WaitForUrl();
        using var submit = rig.Start(Rig.Tool, $"run {workload.Arguments} --set steps={workload.LongSteps} --server {url} --detach");
        submit.Finish();
        var one = SteadyPace(rig, first, url, parts: 1);
        using var second = rig.StartNode(folder);
        return [new("two against one", SteadyPace(rig, first, url, parts: 2) / one, $"≥ {target}")];
    });

    // A run on a cluster has no start-up to take out, so its pace is read off /status, between two moments when progress moves.
    private static double SteadyPace(Rig rig, Child node, string url, int parts)
    {
        string Status() => rig.Get($"{url}/status");
        (double Progress, long At) NextMove()
        {
            var before = Child.NumberAfter("\"progress\": ?", Status());
            return (node.WaitFor(() => Child.NumberAfter("\"progress\": ?", Status()) is var now && now > before ? now : null)!.Value, Stopwatch.GetTimestamp());
        }
        node.WaitFor<bool?>(() => Regex.Count(Status(), "\"parts\": ?1") == parts ? true : null);
        // The code warms up, and the first checkpoint is loaded.
        Thread.Sleep(TimeSpan.FromSeconds(3));
        NextMove();
        var start = NextMove();
        Thread.Sleep(TimeSpan.FromSeconds(10));
        var end = NextMove();
        return (end.Progress - start.Progress) / Stopwatch.GetElapsedTime(start.At, end.At).TotalSeconds;
    }

    private static Comparison Tenfold(Rig rig, string name, Workload small, Workload large) =>
        new($"tenfold, {name}", () => [new("times the time", 10 * rig.Nanoseconds(large) / rig.Nanoseconds(small), "< 13")]);
}
