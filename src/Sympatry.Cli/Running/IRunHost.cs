using Sympatry.Cluster.Status;
using Sympatry.Experiments;
using Sympatry.Results;

namespace Sympatry.Cli.Running;

/// <summary>Where a run is computed: on the embedded node, or on a cluster.</summary>
internal interface IRunHost : IAsyncDisposable
{
    /// <summary>Begins the experiment, resumes it, or extends the one before. Gives the run's id.</summary>
    Task<string> StartAsync(Experiment experiment, RunOptions options, CancellationToken cancellation);

    Task<RunStatus> StatusAsync(string id, CancellationToken cancellation);

    /// <summary>Null if damaged records came to light, and the run is computing them again.</summary>
    Task<ResultSummary?> WriteResultsAsync(string id, ResultOptions options, CancellationToken cancellation);

    /// <summary>Does what a signal calls for, and tells the user how to go on.</summary>
    Task<string> InterruptAsync(string id);
}
