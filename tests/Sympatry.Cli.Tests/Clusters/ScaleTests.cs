using System.Diagnostics;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Status;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>Size and endurance. tests/faults runs these.</summary>
[Trait("suite", "faults")]
public sealed class ScaleTests
{
    [Fact(Explicit = true)]
    public async Task A_lattice_too_large_for_either_node_runs_on_two()
    {
        await using var database = await Postgres.CreateAsync();
        using var workspace = new Workspace();
        var lattice = new Workload("deme", 40, "[parameters]\nwidth = 8192\nheight = 8192\nsmoothing = 0.5");

        // Akka's own log is the only one to tell of a message that remoting dropped.
        workspace.Environment["SYMPATRY_DEBUG"] = "1";
        var cluster = new TestCluster(workspace, "--database", database.Url, "--threads", "1", "--memory", "1GB");
        await cluster.GrowAsync(2);
        var idle = cluster.Nodes.ConvertAll(PeakMegabytes);
        using var client = cluster.ClientOf(cluster.Nodes[0]);
        var id = await lattice.SubmitAsync(client, checkpointSeconds: 10);
        await cluster.WaitForStatusAsync(cluster.Nodes[0], "a tile on each node", status => status.Nodes.All(node => node.Parts > 0));
        await Eventually.TrueAsync(async () => await client.DescribeAsync(id, default) is { FinishedAt: not null },
            () => $"the end of the run\n{cluster}", TimeSpan.FromMinutes(20));
        foreach (var (node, before) in cluster.Nodes.Zip(idle))
            Faults.Report($"Peak memory of {node.Address}: {PeakMegabytes(node)} MB, and {before} MB when idle");

        await lattice.AssertSameBytesAsync(workspace, client, id);
        Faults.Report($"Peak memory of the node that then made the results: {PeakMegabytes(cluster.Nodes[0])} MB");
        Assert.Equal(0, (await client.DescribeAsync(id, TestContext.Current.CancellationToken)).Recoveries);
        Assert.DoesNotMatch("(?i)oversized|discard|dropp|message-refused|node-unreachable", $"{cluster}");
    }

    [Fact(Explicit = true)]
    public async Task Ten_minutes_of_full_load_down_no_node()
    {
        await using var database = await Postgres.CreateAsync();
        using var workspace = new Workspace();
        var threads = Environment.ProcessorCount;
        var cluster = new TestCluster(workspace, "--database", database.Url, "--threads", $"{threads}");
        await cluster.GrowAsync(3);
        var clients = cluster.Nodes.ConvertAll(cluster.ClientOf);
        await new Workload("deme", Workload.Endless, "[parameters]\nwidth = 1024\nheight = 1024", 2 * threads).SubmitAsync(clients[0], 30);
        await new Workload("birth-death", 100_000, "replicas = 100000").SubmitAsync(clients[0], 30);

        List<double> milliseconds = [];
        ClusterStatus? status = null;
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(200));
        var load = Stopwatch.StartNew();
        while (load.Elapsed.TotalMinutes < 10 && await pace.WaitForNextTickAsync(TestContext.Current.CancellationToken))
        {
            var asked = Stopwatch.StartNew();
            status = await clients[milliseconds.Count % clients.Count].StatusAsync(TestContext.Current.CancellationToken);
            milliseconds.Add(asked.Elapsed.TotalMilliseconds);
            Assert.True(status.Nodes.All(node => node.Status == "up"), $"{cluster}");
        }
        clients.ForEach(client => client.Dispose());

        milliseconds.Sort();
        Faults.Report(
            $"/status, {milliseconds.Count} times: median {milliseconds[milliseconds.Count / 2]:0} ms, 99th percentile " +
            $"{milliseconds[milliseconds.Count * 99 / 100]:0} ms, slowest {milliseconds[^1]:0} ms, " +
            $"{milliseconds.Count(each => each > 200)} over 200 ms");
        Assert.All(status!.Runs, run => Assert.True(run is { State: RunState.Running, Recoveries: 0, Progress: > 0 }, $"{run}"));
        Assert.DoesNotMatch("node-lost|rejoining", $"{cluster}");
    }

    private static long PeakMegabytes(TestNode node)
    {
        using var process = Process.GetProcessById(node.Process.Id);
        return process.PeakWorkingSet64 >> 20;
    }
}
