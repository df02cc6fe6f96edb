using System.Diagnostics;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>One cluster goes through every fault in turn. tests/faults adds the long ones.</summary>
[Trait("suite", "faults")]
public sealed class FaultTests(Lab lab) : IClassFixture<Lab>
{
    private TestCluster Cluster => lab.Cluster;

    [Fact]
    public async Task Killing_a_worker_changes_no_byte_of_the_results()
    {
        await lab.MendAsync();
        var coordinator = await Cluster.CoordinatorAsync();
        var batch = await Batch.StartAsync(lab);

        await Faults.KillAsync(Cluster.Nodes.Last(node => node != coordinator), batch, "a worker");

        await batch.AssertRecoveredToSameBytesAsync();
        Assert.Same(coordinator, await Cluster.CoordinatorAsync());
    }

    [Fact]
    public async Task Killing_the_coordinator_and_then_its_successor_leaves_one_node_that_gives_the_same_bytes()
    {
        await lab.MendAsync();
        var first = await Cluster.CoordinatorAsync();
        var early = await Batch.StartAsync(lab);
        await Faults.KillAsync(first, early, "the coordinator");

        // A run that the first loss did not touch may be over by now, so three more meet the second.
        var second = await Cluster.CoordinatorAsync();
        var late = await Batch.StartAsync(lab, nodes: 2);
        await Faults.KillAsync(second, late, "one of the last two");

        await early.AssertRecoveredToSameBytesAsync();
        await late.AssertRecoveredToSameBytesAsync();
    }

    [Fact]
    public async Task Every_run_outlives_the_killing_of_every_node()
    {
        var batch = await Batch.StartAsync(lab);

        await Task.WhenAll(Cluster.Nodes.Select(node => node.StopAsync(Signal.Kill)));
        var clock = Stopwatch.StartNew();
        await lab.MendAsync();
        await batch.WaitUntilResumedAsync();
        Faults.Report("Work resumed after restarting every node", clock);

        await batch.AssertRecoveredToSameBytesAsync();
    }

    [Fact]
    public Task A_frozen_coordinator_is_replaced_and_rejoins_by_itself() => new Faults(lab).FreezeTheCoordinatorAsync(TimeSpan.Zero);

    [Fact]
    public Task Runs_wait_out_a_stopped_database_and_readiness_says_so() => new Faults(lab).StopTheDatabaseAsync(TimeSpan.Zero);

    [Fact]
    public async Task Growing_to_three_nodes_and_shrinking_again_loses_no_work()
    {
        var batch = await Batch.StartAsync(lab, nodes: 1, whilePaused: () => lab.MendAsync(nodes: 3));
        var founder = await Cluster.CoordinatorAsync();
        using (var client = Cluster.ClientOf(founder))
            Assert.True((await client.DescribeAsync(batch.Ids[0], TestContext.Current.CancellationToken)).Nodes.Length > 1);

        var clock = Stopwatch.StartNew();
        TestNode[] leavers = [founder, Cluster.Nodes.First(node => node != founder)];
        Assert.All(await Task.WhenAll(leavers.Select(node => node.StopAsync(Signal.Term))), outcome => Assert.Equal(143, outcome.ExitCode));
        Faults.Report("Two nodes handed over and left", clock);

        Assert.All(await batch.AssertSameBytesAsync(), run => Assert.Equal(0, run.Recoveries));
    }

    [Fact]
    public async Task A_joining_node_takes_tiles_of_a_running_lattice_and_hands_them_back()
    {
        await lab.MendAsync(nodes: 2);
        var (asked, cancellation) = (Cluster.Running[0], TestContext.Current.CancellationToken);
        using var client = Cluster.ClientOf(asked);
        var id = await new Workload("deme", Workload.Endless, "", Tiles: 3 * Lab.NodeThreads).SubmitAsync(client, 3600);
        await Cluster.WaitForStatusAsync(asked, "tiles on two nodes", status => status.Nodes.Count(node => node.Parts > 0) == 2);

        var joiner = Cluster.Nodes.Single(node => !node.IsRunning).Start();
        await Cluster.WaitForStatusAsync(
            asked, "tiles on three nodes", status => status.Nodes.Count(node => node.Parts == Lab.NodeThreads) == 3);
        var before = await client.DescribeAsync(id, cancellation);
        Assert.Equal(143, (await joiner.StopAsync(Signal.Term)).ExitCode);
        await Cluster.WaitForStatusAsync(asked, "progress on two nodes", status =>
            status.Nodes.All(node => node.Address != joiner.Address) && status.Runs.Single(run => run.Id == id).Progress > before.Progress);

        Assert.Equal(0, (await client.DescribeAsync(id, cancellation)).Recoveries);
        await client.DeleteAsync(id, cancellation);
    }
}
