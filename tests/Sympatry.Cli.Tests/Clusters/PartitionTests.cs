using System.Diagnostics;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>Each node has a network namespace, and nftables cuts the wires. tests/faults runs these.</summary>
[Trait("suite", "faults")]
public sealed class PartitionTests(Lab lab) : IClassFixture<Lab>
{
    [Theory(Explicit = true)]
    [InlineData("worker", false)]
    [InlineData("coordinator", false)]
    [InlineData("coordinator", true)]
    public async Task A_node_that_is_cut_off_is_downed_and_rejoins_once_healed(string role, bool fromDatabase)
    {
        var network = lab.Network ??= new Network();
        await lab.MendAsync();
        var coordinator = await lab.Cluster.CoordinatorAsync();
        var alone = lab.Cluster.Nodes.Last(node => node == coordinator == (role == "coordinator"));
        var others = lab.Cluster.Nodes.FindAll(node => node != alone);
        var batch = await Batch.StartAsync(lab);

        network.Cut(alone, others, fromDatabase ? new Uri(lab.Database.Url).Port : null);
        var clock = Stopwatch.StartNew();
        try
        {
            await batch.WaitUntilResumedAsync(alone, others[0]);
            Faults.Report("Work resumed after the cut", clock);
            await Faults.LastAsync(TimeSpan.FromSeconds(45), clock);
            Assert.Equal(System.Net.HttpStatusCode.ServiceUnavailable, (await Lab.ReadinessAsync(alone)).Code);
        }
        finally
        {
            network.Heal(alone);
        }
        clock.Restart();
        await lab.Cluster.WaitUntilWholeAsync();
        Faults.Report("Rejoined after the healing", clock);

        await batch.AssertRecoveredToSameBytesAsync();
    }

    [Fact(Explicit = true)]
    public async Task Runs_finish_while_two_nodes_see_the_third_but_not_each_other()
    {
        var network = lab.Network ??= new Network();
        await lab.MendAsync();
        var coordinator = await lab.Cluster.CoordinatorAsync();
        var batch = await Batch.StartAsync(lab);

        network.Cut(coordinator, [lab.Cluster.Nodes.First(node => node != coordinator)]);
        var clock = Stopwatch.StartNew();
        try
        {
            await batch.WaitUntilCompletedAsync(lab.Cluster.Nodes.Last(node => node != coordinator));
            Faults.Report("The runs finished after the cut", clock);
        }
        finally
        {
            network.Heal(coordinator);
        }
        await lab.Cluster.WaitUntilWholeAsync();

        await batch.AssertSameBytesAsync();
    }
}
