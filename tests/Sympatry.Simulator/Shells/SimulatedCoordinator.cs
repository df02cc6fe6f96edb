using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Storage;
using Sympatry.Simulator.Time;

namespace Sympatry.Simulator.Shells;

/// <summary>
/// Stands in for <see cref="CoordinatorActor"/>, around the real <see cref="Coordinator"/>. Like a persistent actor, it takes no message
/// and sends none while the journal is being read or written, and it stops if that fails.
/// </summary>
internal sealed class SimulatedCoordinator : ICoordinatorHost
{
    private readonly World world;
    private readonly Lifetime life;
    private readonly Coordinator coordinator;
    private readonly TimeSpan startedAt;
    private readonly Queue<Action<Coordinator>> mailbox = [];
    private readonly List<RunEvent> pendingEvents = [];
    private readonly List<IPartMessage> pendingOrders = [];
    private readonly List<Action> pendingReplies = [];
    private bool isWaitingForJournal = true;
    private int eventsStored;

    public SimulatedCoordinator(World world, SimulatedNode node, long term)
    {
        this.world = world;
        Node = node;
        Term = term;
        life = node.Life.Child();
        startedAt = node.Machine.Now;
        var settings = node.Machine.Settings;
        coordinator = new Coordinator(
            this, node.Id, $"t{term:000}", settings.TickInterval, node.Machine.Log, node.Machine.History.WhyCoordinatorChanged());
        mailbox.Enqueue(recovered => recovered.TakeOver());
        world.Database.Use(life, () => eventsStored = world.Database.Journal.Count, OnJournalRead);
    }

    public SimulatedNode Node { get; }

    public long Term { get; }

    public TimeSpan Now => Node.Machine.Now - startedAt;

    public DateTimeOffset Date => world.Timeline.GetUtcNow();

    public bool MayHaveRunningJobs => Node.Gossip.All.Count > 1 || Node.Parts.Any();

    public ClusterMembers ReadMembers() => new(Node.Gossip.All, Node.Gossip.Usable);

    public void Persist(RunEvent runEvent) => pendingEvents.Add(runEvent);

    public void Post(IPartMessage message) => pendingOrders.Add(message);

    public void Reply(object asker, IWireMessage reply) =>
        pendingReplies.Add(() => ((Action<SimulatedNode, IWireMessage>)asker)(Node, reply));

    public void Load(RunEntry entry)
    {
        LoadedRun? run = null;
        world.Database.Use(
            life,
            () => run = world.Database.Records.Load(entry, world.PlanOf(entry.Id).Experiment),
            worked => Tell(waiting => waiting.OnLoadFinished(
                entry.Id, worked ? run : null, worked ? null : new StorageException("No answer.", new TimeoutException()))));
    }

    public void Purge(PurgeOrder order) => world.Database.WriteFenced(
        life,
        Term,
        () =>
        {
            world.Database.Records.Purge(order.Id);
            return true;
        },
        worked => life.After(TimeSpan.FromSeconds(2), worked ? () => Tell(waiting => waiting.OnPurged(order.Id)) : () => Purge(order)));

    public void Tell(Action<Coordinator> handle)
    {
        mailbox.Enqueue(handle);
        ReadMailbox();
    }

    public void Stop()
    {
        world.Timeline.Trace?.Write(Node, $"stops coordinating in term {Term}");
        life.End();
        Node.OnCoordinatorStopped(Term);
    }

    private void OnJournalRead(bool worked)
    {
        if (worked)
        {
            foreach (var runEvent in world.Database.Journal.Take(eventsStored))
                coordinator.Replay(runEvent);
            life.Every(Node.Machine.Settings.TickInterval, () => Tell(ticking => ticking.OnTick()));
        }
        OnJournalDone(worked);
    }

    private void OnJournalDone(bool worked)
    {
        if (!worked || Node.Term != Term)
        {
            Stop();
            return;
        }
        isWaitingForJournal = false;
        SendPending();
        ReadMailbox();
    }

    private void ReadMailbox()
    {
        while (!isWaitingForJournal && !life.IsOver && mailbox.TryDequeue(out var handle))
        {
            if (Node.Term != Term)
            {
                Stop();
                return;
            }
            world.Referee.OnCoordinatorActs(this);
            handle(coordinator);
            if (pendingEvents.Count > 0)
                WriteJournal();
            else
                SendPending();
        }
    }

    private void WriteJournal()
    {
        RunEvent[] events = [.. pendingEvents];
        var after = eventsStored;
        pendingEvents.Clear();
        eventsStored += events.Length;
        isWaitingForJournal = true;
        world.Database.WriteFenced(life, Term, () => world.Database.TryAppend(after, events), OnJournalDone);
    }

    private void SendPending()
    {
        foreach (var batch in OrderBatch.ByNode(pendingOrders))
            Node.SendToAgent(batch);
        foreach (var send in pendingReplies)
            send();
        pendingOrders.Clear();
        pendingReplies.Clear();
    }
}
