using Sympatry.Cluster;
using Sympatry.Cluster.Records;
using Sympatry.Cluster.Status;
using Sympatry.Experiments;

namespace Sympatry.Cli.Running;

/// <summary>The runs in a folder's state.db: which of them an experiment goes on from, and which are then of no more use.</summary>
internal sealed class FolderRuns(ClusterClient client, OutputFolder folder)
{
    // The run to delete once the one that lengthens it has ended.
    private RunStatus? outlived;

    /// <summary>Gives the id of the run that computes the experiment.</summary>
    public async Task<string> ResumeOrSubmitAsync(
        Experiment experiment, RunOptions options, RoundSubmission? round, CancellationToken cancellation)
    {
        var earlier = await client.RunsAsync(cancellation);
        var latest = earlier.FirstOrDefault();
        var writtenId = folder.WrittenRunId;
        var written = Array.Find(earlier, run => run.Id == writtenId);
        var predecessor = await FindPredecessorAsync(experiment, latest, written, cancellation);
        var id = predecessor is not null && IsResumedBy(predecessor, experiment)
            ? await ResumeAsync(predecessor.Status, options, cancellation)
            : await SubmitAsync();

        // The run that the tables come from stays while it is being lengthened, in case that is abandoned.
        outlived = folder.IsLengthenedBy(experiment) && written?.Id != id ? written : null;
        foreach (var replaced in earlier.Where(run => run.Id != id && run != outlived))
            await client.ControlAsync(replaced.Id, RunCommand.Delete, cancellation);
        return id;

        async Task<string> SubmitAsync()
        {
            var nextRound = round is null ? null : round with { Follows = latest?.Id };
            var run = await client.SubmitAsync(experiment, options, idempotencyKey: null, predecessor?.Status.Id, cancellation, nextRound);
            return run.Id;
        }
    }

    /// <summary>Call when the run has ended.</summary>
    public async Task DeleteOutlivedAsync(CancellationToken cancellation)
    {
        if (outlived is not null)
            await client.ControlAsync(outlived.Id, RunCommand.Delete, cancellation);
        outlived = null;
    }

    /// <summary>The run whose simulations the experiment can use. Null if it starts from nothing.</summary>
    /// <param name="written">The run that the tables come from.</param>
    private async Task<HeldRun?> FindPredecessorAsync(
        Experiment experiment, RunStatus? latest, RunStatus? written, CancellationToken cancellation)
    {
        var held = await TryLoadAsync(latest, cancellation);
        if (held is not null && folder.Abandons(held.Experiment, experiment))
            held = await TryLoadAsync(written, cancellation);
        return held is null || folder.IsOtherRound(held.Experiment, experiment) ? null : held;
    }

    /// <summary>False if the experiment needs a new run, which extends this one. Throws if it cannot go on from it at all.</summary>
    private bool IsResumedBy(HeldRun held, Experiment experiment) =>
        folder.RequireCompatible(held.Experiment, experiment) == Relation.Same
        && held.Experiment.Name == experiment.Name
        && held.Status.State != RunState.Cancelled;

    private async Task<string> ResumeAsync(RunStatus run, RunOptions options, CancellationToken cancellation)
    {
        try
        {
            if (run.State != RunState.Completed)
                await client.ResumeAsync(run.Id, options, cancellation);
        }
        catch (RunStateException)
        {
            // It was killed between its last simulation and the record of its completion.
        }
        return run.Id;
    }

    private async Task<HeldRun?> TryLoadAsync(RunStatus? run, CancellationToken cancellation)
    {
        try
        {
            return run is null ? null : new HeldRun(run, await client.ExperimentAsync(run.Id, cancellation));
        }
        catch (DamagedRecordException damage)
        {
            Console.Error.WriteLine($"Warning: {damage.Message} The run starts again from step 0.");
            return null;
        }
    }

    private sealed record HeldRun(RunStatus Status, Experiment Experiment);
}
