using System.Diagnostics;
using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Protocol;
using Sympatry.Experiments;

namespace Sympatry.Simulator.Large;

/// <summary>
/// The real <see cref="Coordinator"/>, for which every message costs virtual time. Others queue meanwhile, and its own leave only
/// once it has been paid for. Receiving and sending are charged to that one queue, although remoting has threads of its own.
/// </summary>
internal sealed class ChargedCoordinator : ICoordinatorHost
{
    private static readonly TimeSpan CostOfEvent = TimeSpan.FromMilliseconds(0.5);

    private readonly LargeCluster cluster;
    private readonly NodeId[] members;
    private readonly Experiment experiment;
    private readonly Coordinator coordinator;
    private readonly Queue<(Action<Coordinator> Handle, int Items)> mailbox = [];
    private readonly List<IPartMessage> pendingOrders = [];
    private readonly List<Action> pendingReplies = [];
    private int pendingEvents;
    private bool isAtWork;

    public ChargedCoordinator(LargeCluster cluster, NodeId[] members, Experiment experiment)
    {
        this.cluster = cluster;
        this.members = members;
        this.experiment = experiment;
        var log = new NodeLog(_ => { }, cluster.Timeline);
        coordinator = new Coordinator(this, members[0], "job", LargeCluster.TickInterval, log, takeOverCause: null);
        coordinator.TakeOver();
        Tick();
    }

    public TimeSpan TimeAtWork { get; private set; }

    public long MessagesReceived { get; private set; }

    public TimeSpan Now => cluster.Timeline.Now;

    public DateTimeOffset Date => cluster.Timeline.GetUtcNow();

    public bool MayHaveRunningJobs => false;

    public ClusterMembers ReadMembers() => new([.. members], [.. members]);

    public void Persist(RunEvent runEvent) => pendingEvents++;

    public void Post(IPartMessage message) => pendingOrders.Add(message);

    public void Reply(object asker, IWireMessage reply) => pendingReplies.Add(() => ((Action<IWireMessage>)asker)(reply));

    public void Load(RunEntry entry) => cluster.Timeline.After(
        LargeCluster.DatabaseAccess, () => Receive(waiting => waiting.OnLoadFinished(entry.Id, new LoadedRun(experiment), null)));

    public void Purge(PurgeOrder order) => throw new NotSupportedException();

    /// <param name="items">The number of reports, if the message is a batch.</param>
    public void Receive(Action<Coordinator> handle, int items = 1)
    {
        MessagesReceived++;
        mailbox.Enqueue((handle, items));
        if (!isAtWork)
            HandleNext();
    }

    private void Tick()
    {
        cluster.Timeline.After(LargeCluster.TickInterval, Tick);
        Receive(ticking => ticking.OnTick());
    }

    private void HandleNext()
    {
        isAtWork = mailbox.TryDequeue(out var message);
        if (!isAtWork)
            return;
        var began = Stopwatch.GetTimestamp();
        message.Handle(coordinator);
        var batches = OrderBatch.ByNode(pendingOrders).ToList();
        var cost = cluster.Plan.ChargesRealTime ? Stopwatch.GetElapsedTime(began) : TimeSpan.Zero;
        var transport = cluster.Plan.Transport;
        cost += transport.Of(message.Items) + (pendingReplies.Count * transport.OfMessage);
        foreach (var batch in batches)
            cost += transport.Of(batch.Orders.Length);
        if (pendingEvents > 0)
            cost += LargeCluster.DatabaseAccess + (pendingEvents * CostOfEvent);
        pendingEvents = 0;
        pendingOrders.Clear();
        TimeAtWork += cost;
        cluster.Timeline.After(cost, () =>
        {
            batches.ForEach(cluster.Deliver);
            pendingReplies.ForEach(cluster.Send);
            pendingReplies.Clear();
            HandleNext();
        });
    }
}
