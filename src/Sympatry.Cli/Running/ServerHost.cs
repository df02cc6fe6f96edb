using Sympatry.Cluster.Status;
using Sympatry.Experiments;
using Sympatry.Models;
using Sympatry.Results;
using Sympatry.Web;

namespace Sympatry.Cli.Running;

/// <summary>A cluster reached over HTTP. The output folder remembers its run, so the same command follows or extends that run.</summary>
internal sealed class ServerHost(OutputFolder folder, ServerClient server) : IRunHost
{
    public async Task<string> StartAsync(Experiment experiment, RunOptions options, CancellationToken cancellation)
    {
        var earlier = await FindEarlierAsync(cancellation);
        var same = earlier is { State: not RunState.Cancelled }
            && folder.Require(await server.ExperimentAsync(earlier.Id, ModelCatalog.All, cancellation), experiment) == Relation.Same;
        var id = same ? earlier!.Id : (await server.SubmitAsync(experiment, options, earlier?.Id, cancellation)).Id;
        folder.Begin(experiment, id);
        if (same && earlier!.State is RunState.Paused or RunState.Failed)
            await server.ControlAsync(id, RunCommand.Resume, cancellation);
        if (!same && earlier?.State is RunState.Queued or RunState.Running)
            Console.Error.WriteLine(
                $"Warning: run {earlier!.Id}, which this one extends, is still going. 'sympatry cancel {earlier.Id}' ends it.");
        return id;
    }

    public Task<RunStatus> StatusAsync(string id, CancellationToken cancellation) => server.ProgressAsync(id, cancellation);

    public async Task<ResultSummary?> WriteResultsAsync(string id, ResultOptions options, CancellationToken cancellation)
    {
        await server.FetchAsync(id, folder.Path, options.Parquet, cancellation);
        folder.End();
        return ResultSummary.Read(folder.Path);
    }

    public Task<string> InterruptAsync(string id) =>
        Task.FromResult($"Run {id} goes on in the cluster. The same command follows it again, and 'sympatry cancel {id}' ends it.");

    public ValueTask DisposeAsync()
    {
        server.Dispose();
        return ValueTask.CompletedTask;
    }

    private async Task<RunStatus?> FindEarlierAsync(CancellationToken cancellation) =>
        folder.RunId is { } id ? Array.Find(await server.RunsAsync(cancellation), run => run.Id == id) : null;
}
