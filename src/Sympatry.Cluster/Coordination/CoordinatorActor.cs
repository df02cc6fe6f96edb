using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Akka.Persistence;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cluster.Coordination;

/// <summary>Connects a <see cref="Coordinator"/> to the journal, the clock and the cluster, for as long as its term lasts.</summary>
internal sealed class CoordinatorActor : ReceivePersistentActor, IWithTimers, ICoordinatorHost
{
    private readonly NodeRuntime node;
    private readonly CoordinatorTerm term;
    private readonly Akka.Cluster.Cluster cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly MemberDirectory members = new(Context.System);
    private readonly Coordinator coordinator;
    private readonly IActorRef janitor;

    // What the current message has produced, until Flush stores and sends it.
    private readonly List<RunEvent> pendingEvents = [];
    private readonly List<IPartMessage> pendingMessages = [];

    public CoordinatorActor(NodeRuntime node, CoordinatorTerm term)
    {
        this.node = node;
        this.term = term;
        var jobIdPrefix = $"{Guid.NewGuid():N}"[..12];
        var takeOverCause = node.MemberHistory.WhyCoordinatorChanged();
        coordinator = new Coordinator(
            this, cluster.SelfUniqueAddress.ToNodeId(), jobIdPrefix, node.Settings.TickInterval, node.Log, takeOverCause);
        janitor = Context.ActorOf(Props.Create(() => new JanitorActor(node, term.Number)), "janitor");

        Recover<byte[]>(Replay);
        Recover<RecoveryCompleted>(_ => TakeOver());

        Handle<NodeReport>(report => Sender.Tell(coordinator.OnNodeReport(report), Self));
        Handle<ReportBatch>(coordinator.OnPartReports);
        Handle<ClusterEvent.IClusterDomainEvent>(_ => coordinator.OnMembersChanged());
        Handle<ClusterEvent.CurrentClusterState>(_ => coordinator.OnMembersChanged());
        Handle<TimerTick>(_ => coordinator.OnTick());
        Handle<LoadFinished>(OnLoadFinished);
        Handle<Purged>(purged => coordinator.OnPurged(purged.Id));
        Handle<IRequest>(request => coordinator.OnRequest(Sender, request));
    }

    public override string PersistenceId => "coordinator";

    public ITimerScheduler Timers { get; set; } = null!;

    TimeSpan ICoordinatorHost.Now => clock.Elapsed;

    DateTimeOffset ICoordinatorHost.Date => DateTimeOffset.UtcNow;

    bool ICoordinatorHost.MayHaveRunningJobs => cluster.State.Members.Count > 1 || node.Parts.Count > 0;

    ClusterMembers ICoordinatorHost.ReadMembers() => members.Read(cluster.State);

    void ICoordinatorHost.Persist(RunEvent runEvent) => pendingEvents.Add(runEvent);

    void ICoordinatorHost.Post(IPartMessage message) => pendingMessages.Add(message);

    void ICoordinatorHost.Reply(object asker, IWireMessage reply)
    {
        Flush();
        DeferAsync(reply, deferred => ((IActorRef)asker).Tell(deferred));
    }

    void ICoordinatorHost.Load(RunEntry entry) =>
        Task.Run(() => LoadedRun.Load(node.Table, node.Experiments.Load(node.Table, entry.Id), entry)).PipeTo(
            Self,
            success: run => new LoadFinished(entry.Id, run, null),
            failure: error => new LoadFinished(entry.Id, null, error is AggregateException { InnerException: { } inner } ? inner : error));

    void ICoordinatorHost.Purge(PurgeOrder order)
    {
        node.Experiments.Forget(order.Id);
        janitor.Tell(order);
    }

    protected override void PostStop()
    {
        cluster.Unsubscribe(Self);
        base.PostStop();
    }

    // The actor stops after either failure, and its parent starts another from the journal.
    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) =>
        node.OnStorageFailure(node.Database.Explain(cause));

    protected override void OnRecoveryFailure(Exception reason, object? message = null) =>
        node.OnStorageFailure(node.Database.Explain(reason));

    // Once its term is over it does nothing more, and its parent stops it.
    private void Handle<T>(Action<T> handler) => Command<T>(message =>
    {
        if (!term.IsHeld())
            return;
        handler(message);
        Flush();
    });

    // PersistAll holds back other commands until the events are stored, and DeferAsync runs only after that.
    private void Flush()
    {
        if (pendingEvents.Count > 0)
            PersistAll([.. pendingEvents.Select(runEvent => Fence.Tag(runEvent.ToBytes(), term.Number))], _ => { });
        foreach (var batch in OrderBatch.ByNode(pendingMessages))
            DeferAsync(batch, PostIfInTerm);
        pendingEvents.Clear();
        pendingMessages.Clear();
    }

    private void PostIfInTerm(OrderBatch batch)
    {
        if (term.IsHeld())
            members.AgentOf(batch.To)?.Tell(batch, Self);
    }

    private void Replay(byte[] stored)
    {
        if (RunEvent.Parse(stored) is { } runEvent)
            coordinator.Replay(runEvent);
        else
            node.Log.Warn("journal-damaged", $"Entry {LastSequenceNr} of the journal is damaged, and was passed over.");
    }

    private void TakeOver()
    {
        cluster.Subscribe(Self, typeof(ClusterEvent.IMemberEvent), typeof(ClusterEvent.IReachabilityEvent));
        Timers.StartPeriodicTimer(nameof(TimerTick), TimerTick.Instance, node.Settings.TickInterval);
        coordinator.TakeOver();
        // This node's own threads are offered at once, rather than with its next report.
        node.Agent.Tell(new NodeAgent.ReportNow());
    }

    private void OnLoadFinished(LoadFinished load)
    {
        if (load.Error is StorageException outage)
            node.OnStorageFailure(outage);
        coordinator.OnLoadFinished(load.Id, load.Run, load.Error);
    }

    private sealed record LoadFinished(string Id, LoadedRun? Run, Exception? Error) : INoSerializationVerificationNeeded;
}
