using System.Diagnostics;
using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster;
using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Launching;
using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Status;
using Sympatry.Cluster.Storage;
using Sympatry.Experiments;

namespace Sympatry.Cluster.Hosting;

/// <summary>A running node. If the cluster downs it, it starts a new actor system and joins again.</summary>
public sealed class Node : IAsyncDisposable
{
    private static readonly TimeSpan SaveTimeout = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan ReleaseTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan ComputeStopTimeout = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DatabaseRetryInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan BindRetryInterval = TimeSpan.FromSeconds(5);

    private readonly NodeRuntime runtime;
    private readonly CancellationTokenSource stopping = new();
    private readonly LaunchedMembership? launched;
    private readonly RecordServer recordServer;
    private readonly Task running;
    private volatile bool leaving;

    private Node(NodeSettings settings)
    {
        runtime = new NodeRuntime(settings);
        Client = new ClusterClient(runtime);
        launched = settings.Network is { Role: not NodeRole.Standing } network ? new LaunchedMembership(network) : null;
        recordServer = new RecordServer(runtime.Database, runtime.OnStorageFailure, stopping.Token);
        running = Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public ClusterClient Client { get; }

    /// <summary>
    /// Completes with the reason if the node cannot go on: a <see cref="BadInputException"/> if its settings are at fault.
    /// </summary>
    public Task<Exception> Failure => runtime.Failure;

    /// <summary>Returns at once. The node answers requests once it has joined, and takes work after <see cref="Open"/>.</summary>
    public static Node Start(NodeSettings settings)
    {
        settings.Network?.Validate();
        return new Node(settings);
    }

    /// <summary>Has the journal's serialiser compiled, so that a first submission does not wait for it. It stores nothing.</summary>
    public static void WarmUp() => new Submitted("", "", "", "", 1, new RunOptions()).ToBytes();

    public void Open()
    {
        runtime.Accepting = true;
        runtime.Agent.Tell(new NodeAgent.ReportNow());
    }

    public void ReleaseSpace() => FreeSpace.ShrinkFully(runtime.Database);

    /// <summary>For a launcher: answers a worker's reads and writes on the calling thread, until either of them stops.</summary>
    public void ServeRecords(Stream worker) => recordServer.Serve(worker);

    /// <summary>For a launcher: gives an ended worker's jobs to the others without waiting for its silence to show.</summary>
    public void OnWorkerEnded(HostPort worker) => launched!.OnWorkerEnded(worker);

    /// <summary>Has its jobs saved and given to other nodes, then leaves the cluster. Cancelling gives up on both.</summary>
    public async Task HandOverAsync(CancellationToken cancellation)
    {
        var handingOver = Stopwatch.StartNew();
        runtime.Accepting = false;
        runtime.Agent.Tell(new NodeAgent.ReportNow());
        runtime.Log.Note("handing-over", "Saving this node's work, and handing it over.");
        await WaitUntil(() => runtime.Computing.Count == 0, SaveTimeout, cancellation);
        // Only the coordinator knows whether a job is still on its way here.
        bool IsReleased() => runtime.Parts.Count == 0 && runtime.MemberHistory.IsReleased;
        await WaitUntil(IsReleased, ReleaseTimeout, cancellation);
        await WaitUntil(() => runtime.Computing.Count == 0, SaveTimeout - handingOver.Elapsed, cancellation);
        if (runtime.System is not { } system)
            return;
        var cluster = Akka.Cluster.Cluster.Get(system);
        if (cluster.SelfMember.Status != MemberStatus.Up)
            return;
        leaving = true;
        cluster.Leave(cluster.SelfAddress);
        await WaitUntil(() => cluster.IsTerminated, LeaveTimeout, cancellation);
    }

    /// <summary>Stops at once, without a checkpoint.</summary>
    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await running;
        await WaitUntil(() => runtime.Computing.Count == 0, ComputeStopTimeout, CancellationToken.None);
        runtime.Dispose();
        stopping.Dispose();
    }

    private static async Task WaitUntil(Func<bool> condition, TimeSpan timeout, CancellationToken cancellation)
    {
        var waited = Stopwatch.StartNew();
        while (!condition() && waited.Elapsed < timeout && !cancellation.IsCancellationRequested)
            await Task.Delay(10, CancellationToken.None);
    }

    private void Run()
    {
        try
        {
            if (runtime.Settings.Network is not null)
                RunNetworked();
            else
                RunEmbedded();
        }
        catch (Exception error)
        {
            runtime.Fail(Explain(error));
        }
    }

    private void RunEmbedded()
    {
        var prepared = Task.Run(() => Schema.Prepare(runtime.Database));
        WithActorSystem(system =>
        {
            prepared.GetAwaiter().GetResult();
            ActorSystems.StartActors(system, runtime);
            var cluster = Akka.Cluster.Cluster.Get(system);
            cluster.Join(cluster.SelfAddress);
            stopping.Token.WaitHandle.WaitOne();
        });
    }

    private void RunNetworked()
    {
        while (runtime.Settings.Database.Link is null && !TryPrepareDatabase())
        {
            if (stopping.Token.WaitHandle.WaitOne(DatabaseRetryInterval))
                return;
        }
        var whyOut = ServeOnce();
        while (!stopping.IsCancellationRequested && !leaving)
        {
            runtime.Log.Warn("rejoining", $"{whyOut} It drops its work and joins again.");
            // If it comes back as the coordinator, then no node went on, and nothing was handed over.
            runtime.MemberHistory.LastAck = null;
            try
            {
                whyOut = ServeOnce();
            }
            catch (Exception error) when (error.GetBaseException() is SocketException)
            {
                // The address has worked before, so the network is only away.
                runtime.Log.Warn("waiting", Explain(error).Message);
                stopping.Token.WaitHandle.WaitOne(BindRetryInterval);
            }
        }
    }

    /// <summary>Says why the node is no longer a member.</summary>
    private string ServeOnce()
    {
        var whyOut = "";
        WithActorSystem(system =>
        {
            runtime.Membership = launched is null ? new MembershipSession(runtime, system) : null;
            ActorSystems.StartActors(system, runtime);
            whyOut = launched?.Serve(system, stopping.Token) ?? runtime.Membership!.Serve(stopping.Token);
        });
        return whyOut;
    }

    private void WithActorSystem(Action<ActorSystem> serve)
    {
        var system = ActorSystems.Create(runtime);
        try
        {
            serve(system);
        }
        finally
        {
            runtime.System = null;
            system.Terminate().Wait(LeaveTimeout);
        }
    }

    private bool TryPrepareDatabase()
    {
        try
        {
            Schema.Prepare(runtime.Database);
            return true;
        }
        catch (StorageException error)
            when (error is not (DatabaseRefusedException or DamagedDatabaseException) && !runtime.Settings.Database.IsSqlite)
        {
            runtime.OnStorageFailure(error);
            return false;
        }
    }

    private Exception Explain(Exception error) => error switch
    {
        StorageException when !runtime.Settings.OwnsDatabase => new BadInputException(error.Message),
        not StorageException when error.GetBaseException() is SocketException socket =>
            new BadInputException($"Cannot listen on {runtime.Settings.Network?.Bound}: {socket.Message}."),
        _ => error,
    };
}
