using Sympatry.Cli.Tests.Harness;
using Sympatry.Cli.Tests.Running;
using Sympatry.Cluster.Status;
using Sympatry.Web.Client;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>A tiled lattice, an ensemble and a sharded population, submitted together.</summary>
internal sealed class Batch(Lab lab, Workload[] workloads, string[] ids)
{
    private const double TooFar = 0.7;

    public string[] Ids => ids;

    /// <summary>
    /// Returns when each run has a checkpoint, is being worked on and has far to go, so that a fault can strike at once.
    /// If this machine is too quick for one of them, it is made longer and all begin again.
    /// </summary>
    /// <param name="whilePaused">Something that takes longer than the runs would. They are resumed after it.</param>
    public static async Task<Batch> StartAsync(Lab lab, int nodes = 3, Func<Task>? whilePaused = null)
    {
        while (true)
        {
            await lab.MendAsync(nodes);
            using var client = lab.Cluster.ClientOf(lab.Cluster.Running[0]);
            var batch = new Batch(
                lab, [.. lab.Workloads], await Task.WhenAll(lab.Workloads.Select(workload => workload.SubmitAsync(client))));
            if (await batch.IsUnderWayAsync() && (whilePaused is null || await batch.IsUnderWayAfterAsync(whilePaused)))
                return batch;
            await batch.ControlAsync(RunCommand.Cancel);
        }
    }

    /// <summary>Until a lost node is out of the cluster, and every run has moved on from where it then stood.</summary>
    public async Task WaitUntilResumedAsync(TestNode? lost = null, TestNode? asked = null)
    {
        bool IsSettled(NodeStatus node) => node.Address != lost?.Address || node.Status == "removed";
        static bool HasMoved(RunStatus now, RunStatus then) => now.Progress == 1 || now.Progress > then.Progress;

        var stood = await WaitAsync("the loss to be settled", (status, _) => status.Nodes.All(IsSettled), asked);
        await WaitAsync("work to resume", (_, runs) => runs.Zip(stood, HasMoved).All(moved => moved), asked);
    }

    public Task<RunStatus[]> WaitUntilCompletedAsync(TestNode? asked = null) =>
        WaitAsync("the runs to complete", (_, runs) => runs.All(run => run.State == RunState.Completed), asked);

    public async Task<RunStatus[]> AssertSameBytesAsync()
    {
        var runs = await WaitUntilCompletedAsync();
        using var client = lab.Cluster.ClientOf(lab.Cluster.Running[0]);
        await Task.WhenAll(workloads.Zip(ids, (workload, id) => workload.AssertSameBytesAsync(lab.Workspace, client, id)));
        return runs;
    }

    /// <summary>Some run was set back, but none to its start, and none further than the time before.</summary>
    public async Task AssertRecoveredToSameBytesAsync()
    {
        Assert.Contains(await AssertSameBytesAsync(), run => run.Recoveries > 0);
        Assert.All(ids.Select(lab.Workspace.ResumedAt), resumed =>
        {
            Assert.DoesNotContain(0, resumed);
            Assert.Equal(resumed.Order(), resumed);
        });
    }

    private async Task<bool> IsUnderWayAsync()
    {
        var runs = await WaitAsync("a checkpoint of each run, and work on each node", (status, runs) =>
            runs.Any(run => run.Progress > TooFar)
            || (runs.All(run => run is { State: RunState.Running, CheckpointAgeSeconds: not null })
                && status.Nodes.All(node => node.Parts > 0 || node.Status != "up")));
        foreach (var (index, run) in runs.Index().Where(run => run.Item.Progress > TooFar))
        {
            lab.Workloads[index] = workloads[index] with { Steps = 2 * workloads[index].Steps };
            Faults.Report($"'{run.Name}' was too short for this machine.");
        }
        return runs.All(run => run.Progress <= TooFar);
    }

    private async Task<bool> IsUnderWayAfterAsync(Func<Task> whilePaused)
    {
        await ControlAsync(RunCommand.Pause);
        await WaitAsync("every part to stop", (status, _) => status.Nodes.All(node => node.Parts == 0));
        await whilePaused();
        await ControlAsync(RunCommand.Resume);
        return await IsUnderWayAsync();
    }

    private async Task<RunStatus[]> WaitAsync(string what, Func<ClusterStatus, RunStatus[], bool> condition, TestNode? asked = null)
    {
        RunStatus[] Own(ClusterStatus status) => [.. ids.SelectMany(id => status.Runs.Where(run => run.Id == id))];
        return Own(await lab.Cluster.WaitForStatusAsync(asked ?? lab.Cluster.Running[0], what, status =>
        {
            Assert.All(Own(status), run => Assert.Null(run.Error));
            return status is { Stale: false, Coordinator: not null } && Own(status).Length == ids.Length && condition(status, Own(status));
        }));
    }

    private Task ControlAsync(RunCommand command) => Task.WhenAll(ids.Select(async id =>
    {
        using var client = lab.Cluster.ClientOf(lab.Cluster.Running[0]);
        try
        {
            await client.ControlAsync(id, command, TestContext.Current.CancellationToken);
        }
        catch (ServerException refusal) when (refusal.Message.Contains("is completed", StringComparison.Ordinal))
        {
            // It was too short, which the next look at it shows.
        }
    }));
}
