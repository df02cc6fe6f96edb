using Sympatry.Cli.Launching;
using Sympatry.Cli.Looking;
using Sympatry.Cli.Remote;
using Sympatry.Cluster;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Records;
using Sympatry.Cluster.Status;
using Sympatry.Experiments;
using Sympatry.Experiments.UserModels;
using Sympatry.Results;

namespace Sympatry.Cli.Running;

/// <summary>A node in this process, with its state in the output folder.</summary>
/// <param name="serve">Starts the HTTP API on the node, if the user asked for it.</param>
/// <param name="launcher">Brings workers to compute for the node. Without one, the node computes alone.</param>
internal sealed class EmbeddedHost(OutputFolder folder, int threads, Func<ClusterClient, Task<IAsyncDisposable>>? serve, Launcher? launcher)
    : IRunHost
{
    // Only a large input leaves this much behind.
    private const long MinHeapToRelease = 64 << 20;

    private readonly ResultWrites writes = new(folder.Path);
    private MailboxAttendant? attendant;
    private Node? node;
    private IAsyncDisposable? web;
    private FolderRuns? runs;

    private ClusterClient Client => node!.Client;

    public async Task<string> StartAsync(Experiment experiment, RunOptions options, RoundSubmission? round, CancellationToken cancellation)
    {
        attendant ??= new MailboxAttendant(folder.Path, writes);
        folder.Begin(experiment, runId: null);
        if (node is null)
        {
            var models = ModelLibraries.Only(experiment.Model);
            var settings = new NodeSettings(folder.State, threads, (long)MachineMemory.AvailableBytes, models)
            {
                AkkaLog = CommandRunner.IsDebugging,
                Log = Log,
            };
            var source = (experiment.Model as UserModel)?.Source;
            node = launcher is null ? Node.Start(settings) : await launcher.StartNodeAsync(settings, source, cancellation);
            web = serve is null ? null : await serve(Client);
            await (launcher?.WhenJoinedAsync(cancellation) ?? Task.CompletedTask);
        }
        runs = new FolderRuns(Client, folder);
        var id = await runs.ResumeOrSubmitAsync(experiment, options, round, cancellation);
        if (experiment.Inputs.Count > 0)
            ReleaseMemoryOfLoading();
        node.Open();
        attendant.AnswerFor(Client, id);
        return id;
    }

    public async Task ConcludeAsync(CancellationToken cancellation)
    {
        if (node is not null && await Client.RunsAsync(cancellation) is [var study, ..] && study.CanConclude())
            await Client.ControlAsync(study.Id, RunCommand.Conclude, cancellation);
    }

    public async Task<RunStatus> StatusAsync(string id, CancellationToken cancellation)
    {
        var status = (await Client.DescribeAsync(id, preview: false, cancellation)).Status;
        if (launcher is not null && !status.State.IsOver())
            await launcher.RequireWorkersAsync(cancellation);
        return status;
    }

    public async Task<ResultSummary?> WriteResultsAsync(string id, ResultOptions options, CancellationToken cancellation)
    {
        var run = await Client.OpenAsync(id, cancellation);
        try
        {
            await runs!.DeleteOutlivedAsync(cancellation);
            await Client.DropOutlivedRecordsAsync(id, cancellation);
            node!.ReleaseSpace();
            return writes.Final(run, options, cancellation);
        }
        catch (DamagedRecordException damage)
        {
            Console.Error.WriteLine($"Warning: {damage.Message} Its simulation is computed again.");
            return null;
        }
    }

    public async Task<string> InterruptAsync(string id)
    {
        launcher?.BeginStop();
        try
        {
            await Client.ControlAsync(id, RunCommand.Pause, CancellationToken.None);
        }
        catch (RunStateException)
        {
            // It has just finished, so there is nothing left to save.
        }
        var status = await Client.WhenIdleAsync(id, CancellationToken.None);
        return $"Stopped after a checkpoint at {StatusText.Percent(status.Progress)}. The same command carries on from there.";
    }

    public async ValueTask DisposeAsync()
    {
        if (launcher is not null)
            await launcher.DisposeAsync();
        await CloseStateAsync();
    }

    /// <summary>Stops the node. The next start makes a new one.</summary>
    public async Task CloseStateAsync()
    {
        if (attendant is not null)
            await attendant.StopAsync();
        if (web is not null)
            await web.DisposeAsync();
        if (node is not null)
            await node.DisposeAsync();
        attendant?.Dispose();
        attendant = null;
        web = null;
        node = null;
    }

    /// <summary>The collector would keep what it took to read and store the inputs, but the kernels' memory is not its own.</summary>
    private static void ReleaseMemoryOfLoading()
    {
        if (Math.Max(GC.GetTotalMemory(forceFullCollection: false), GC.GetGCMemoryInfo().TotalCommittedBytes) >= MinHeapToRelease)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static void Log(NodeEvent nodeEvent)
    {
        // The command reports a failed run as its own error, and a stalled one with its progress.
        if (CommandRunner.IsDebugging)
            Console.Error.WriteLine($"{nodeEvent.At:HH:mm:ss.fff} {nodeEvent.Message}");
        else if (nodeEvent is { IsWarning: true, Kind: not ("run-failed" or "run-stalled") })
            Console.Error.WriteLine($"Warning: {nodeEvent.Message}");
    }
}
