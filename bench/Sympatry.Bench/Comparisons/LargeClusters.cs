using System.Text.RegularExpressions;
using Npgsql;
using Sympatry.Bench.Measuring;
using Sympatry.Simulator.Large;

namespace Sympatry.Bench.Comparisons;

/// <summary>What many nodes cost: twenty real ones, and a thousand in virtual time.</summary>
internal static class LargeClusters
{
    private const int RealNodes = 20;
    private static readonly TimeSpan SettleTime = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan SampleInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan SlowMessage = TimeSpan.FromMicroseconds(100);

    // Every node computes throughout, so there are ten busy threads for each of two cores.
    private static readonly Workload Ensemble = Workload.BirthDeath(1000, 2, 4000) with { Replicas = 3 * RealNodes };

    public static IEnumerable<Comparison> All(Launcher launcher) =>
    [
        TwentyNodes(launcher),
        ThousandNodes(launcher, "60 s each", spread: 0),
        ThousandNodes(launcher, "30 to 90 s each", spread: 0.5),
    ];

    private static Comparison TwentyNodes(Launcher launcher) => new("twenty nodes", () =>
    {
        using var database = new PostgresServer();
        using var connection = database.Connect();
        using var done = new CancellationTokenSource();
        var connections = Task.Run(() => MostConnectionsOfOneNode(connection, done.Token));
        var nodes = Enumerable.Range(0, RealNodes)
            .Select(index => launcher.StartNode($"--database {PostgresServer.UrlAt(database.Port)}?application_name=node{index}"))
            .ToArray();
        try
        {
            foreach (var node in nodes)
                node.WaitUntil(() => node.Output.Contains("takes requests and work", StringComparison.Ordinal));

            var url = nodes[0].WaitForUrl();
            launcher.Run(Launcher.Tool, $"run {Ensemble.Arguments} --set steps={Ensemble.LongSteps} --server {url} --quiet");
            var recoveries = ChildProcess.NumberAfter("\"recoveries\": ?", launcher.Get($"{url}/runs"))!.Value;
            var idle = IdleShares(nodes);
            done.Cancel();
            return
            [
                new("most connections of one node", connections.Result, "≤ 4"),
                new("% of a core when idle, the median node", 100 * Comparison.Median(idle), "< 2"),
                new("% of a core when idle, the busiest node", 100 * idle.Max(), "< 2"),
                new("recoveries in a run", recoveries, "0"),
                new("nodes downed", nodes.Sum(node => Regex.Count(node.Output, "rejoining")), "0"),
                new("nodes that computed", nodes.Count(node => HasComputed(launcher, node)), $"{RealNodes}"),
            ];
        }
        finally
        {
            done.Cancel();
            Array.ForEach(nodes, node => node.Dispose());
        }
    });

    private static double[] IdleShares(ChildProcess[] nodes)
    {
        // At first the runtime is still compiling what has turned out to be used often.
        Thread.Sleep(SettleTime);
        var before = Array.ConvertAll(nodes, node => node.ProcessorTime);
        Thread.Sleep(IdleTime);
        return [.. nodes.Zip(before, (node, used) => (node.ProcessorTime - used) / IdleTime)];
    }

    private static bool HasComputed(Launcher launcher, ChildProcess node) =>
        ChildProcess.NumberAfter("\nsympatry_steps_total ", launcher.Get($"{node.WaitForUrl()}/metrics")) > 0;

    private static long MostConnectionsOfOneNode(NpgsqlConnection connection, CancellationToken done)
    {
        using var query = new NpgsqlCommand(
            "SELECT count(*) FROM pg_stat_activity WHERE application_name LIKE '%node%' GROUP BY application_name ORDER BY 1 DESC",
            connection);
        var most = 0L;
        while (!done.WaitHandle.WaitOne(SampleInterval))
            most = Math.Max(most, query.ExecuteScalar() as long? ?? 0);
        return most;
    }

    private static Comparison ThousandNodes(Launcher launcher, string lengths, double spread) => new($"a thousand nodes, {lengths}", () =>
    {
        var transport = TransportCost.Measure(launcher.NewFolder());
        var slowTransport = new MessageCost(SlowMessage, SlowMessage / transport.OfMessage * transport.OfFurtherItem);
        var result = Simulate(transport);
        var slow = Simulate(slowTransport);
        return
        [
            new("% busy, simulated", PercentBusy(result), "> 95"),
            new("recoveries", result.Status.Recoveries, "0"),
            new("messages a second to the coordinator", result.MessagesPerSecond),
            new("% of the time that the coordinator works", 100 * result.CoordinatorLoad),
            new("µs to send or receive a message", transport.OfMessage.TotalMicroseconds),
            new("µs for each further item in it", transport.OfFurtherItem.TotalMicroseconds),
            new($"% busy with both scaled to {SlowMessage.TotalMicroseconds} µs a message", PercentBusy(slow)),
            new("% of the time that the coordinator then works", 100 * slow.CoordinatorLoad),
        ];

        LargeResult Simulate(MessageCost cost) =>
            LargeCluster.Run(new LargePlan(Nodes: 1000, ThreadsOfNode: 16, spread, cost, ChargesRealTime: true));

        // Where simulations differ in length, no scheduler can keep the threads busy at the end.
        double PercentBusy(LargeResult run) => 100 * (spread == 0 ? run.BusyToEnd : run.Busy);
    });
}
