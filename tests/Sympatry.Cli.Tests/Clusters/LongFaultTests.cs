using System.Diagnostics;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>The faults at full length. tests/faults runs them.</summary>
[Trait("suite", "faults")]
public sealed class LongFaultTests(Lab lab) : IClassFixture<Lab>
{
    [Fact(Explicit = true)]
    public Task A_node_frozen_for_a_minute_rejoins() => new Faults(lab).FreezeTheCoordinatorAsync(TimeSpan.FromMinutes(1));

    [Fact(Explicit = true)]
    public Task A_database_stopped_for_half_a_minute_costs_no_work() => new Faults(lab).StopTheDatabaseAsync(TimeSpan.FromSeconds(30));

    [Fact(Explicit = true)]
    public async Task Losing_the_coordinator_while_the_database_is_away_changes_no_byte()
    {
        await lab.MendAsync();
        var coordinator = await lab.Cluster.CoordinatorAsync();
        var batch = await Batch.StartAsync(lab);

        // Without the lease the survivors cannot tell a death from a partition, so they step down and wait.
        await lab.Database.StopAsync();
        await coordinator.StopAsync(Signal.Kill);
        await Task.WhenAll(lab.Cluster.Running.Select(node => node.Process.WaitForLineAsync("rejoining")));
        await lab.Database.StartAsync();
        var clock = Stopwatch.StartNew();
        await batch.WaitUntilResumedAsync(coordinator);
        Faults.Report("Work resumed after the database was back", clock);

        await batch.AssertRecoveredToSameBytesAsync();
    }

    [Fact(Explicit = true)]
    public async Task A_coordinator_that_takes_over_while_the_database_is_away_starts_once_it_is_back()
    {
        Stopwatch clock = new();
        var batch = await Batch.StartAsync(lab, whilePaused: async () =>
        {
            var coordinator = await lab.Cluster.CoordinatorAsync();
            await lab.Database.StopAsync();
            Assert.Equal(143, (await coordinator.StopAsync(Signal.Term)).ExitCode);
            await Faults.LastAsync(TimeSpan.FromSeconds(30), Stopwatch.StartNew());
            await lab.Database.StartAsync();
            clock.Restart();
        });
        Faults.Report("Work resumed after the database was back", clock);

        await batch.AssertSameBytesAsync();
    }
}
