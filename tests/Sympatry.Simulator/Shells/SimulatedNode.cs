using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Protocol;
using Sympatry.Simulator.Surroundings;
using Sympatry.Simulator.Time;

namespace Sympatry.Simulator.Shells;

/// <summary>
/// One incarnation of a node, around the real <see cref="MembershipState"/>. It stands in for the membership session,
/// the coordinator's seat, the agent and the shard.
/// </summary>
internal sealed class SimulatedNode
{
    private static readonly TimeSpan MaxHandOver = TimeSpan.FromMinutes(2);

    private readonly World world;
    private readonly MembershipState membership;
    private readonly Dictionary<PartId, SimulatedPart> parts = [];
    private readonly NodeReportTimer reportTimer = new();
    private Lifetime? sleep;
    private bool hasSeat;
    private TimeSpan? restartAfter;
    private TimeSpan handOverBegan;

    public SimulatedNode(World world, Lifetime life)
    {
        this.world = world;
        Life = life;
        Id = new NodeId(Machine.Address, world.Register(this));
        Gossip = new Gossip(world, this);
        membership = new MembershipState(new MemberRow(Id, "", ""), Machine.Settings, Machine.Log, Gossip.Join, Gossip.Down);
        PartReports = new ReportBatcher(batch => SendToCoordinator(host => host.Tell(coordinator => coordinator.OnPartReports(batch))));
        life.After(world.Timeline.Dice.Seconds(0, 1), Heartbeat);
        life.Every(Machine.Settings.TickInterval, OnTick);
    }

    public NodeId Id { get; }

    public Lifetime Life { get; }

    public Machine Machine => Life.Machine;

    public Gossip Gossip { get; }

    public ReportBatcher PartReports { get; }

    public SimulatedCoordinator? Coordinator { get; private set; }

    public IEnumerable<SimulatedPart> Parts => parts.Values;

    public bool IsAccepting => restartAfter is null;

    public bool IsLeaving { get; private set; }

    public bool IsKilledBySimulation { get; set; }

    public bool IsProven => membership.WhyUnproven(Machine.Now) is null;

    public long? Term => membership.Lease.TermAt(Machine.Now);

    public void HandOver(TimeSpan restartAfter)
    {
        this.restartAfter = restartAfter;
        handOverBegan = Machine.Now;
    }

    public void OnRemoved() => Quit("The cluster has downed this node.");

    public void OnMembersChanged()
    {
        var isChosen = Gossip.Oldest == this && Gossip.Usable.Contains(Id);
        if (isChosen && !hasSeat)
            membership.Lease.Seek();
        if (!isChosen && hasSeat)
            membership.Lease.Resign();
        if (isChosen != hasSeat)
            WakeUp();
        hasSeat = isChosen;
        Coordinator?.Tell(coordinator => coordinator.OnMembersChanged());
    }

    public void OnCoordinatorStopped(long term)
    {
        membership.Lease.EndTerm(term);
        Coordinator = null;
    }

    /// <summary>Goes to wherever this node believes the singleton to be.</summary>
    public void SendToCoordinator(Action<SimulatedCoordinator> arrive)
    {
        var target = Gossip.Oldest;
        world.Network.Send(this, target, () =>
        {
            if (target!.Coordinator is { } coordinator)
                arrive(coordinator);
        });
    }

    public void SendToPart(IPartMessage message)
    {
        var target = world.NodeOf(message.To.Node);
        world.Network.Send(this, target, () => target.OnPartMessage(message));
    }

    public void SendToAgent(OrderBatch batch)
    {
        var target = world.NodeOf(batch.To);
        world.Network.Send(this, target, () => target.HandOut(batch));
    }

    public void Forget(PartId part) => parts.Remove(part);

    public override string ToString() => Id.ToString();

    private void HandOut(OrderBatch batch)
    {
        foreach (var order in batch.Orders)
            SendToPart(order);
        PartReports.Flush();
    }

    // Sharding creates a part for any message, also a late one for a job that is over.
    private void OnPartMessage(IPartMessage message)
    {
        if (!parts.TryGetValue(message.To, out var part))
            parts[message.To] = part = new SimulatedPart(world, this, message.To);
        part.Endpoint.OnMessage(message);
    }

    private void Heartbeat()
    {
        sleep = null;
        world.Database.Heartbeat(Life, Id, membership.BeginHeartbeat(Machine.Now), roster =>
        {
            if (membership.WhyOut is not null)
                return;
            var change = roster is null ? null : membership.OnAnswer(roster, Gossip.View, Machine.Now);
            FollowTerm();
            if (membership.WhyOut is not null)
                LeaveRoster();
            else if (change is null)
                SleepUntil(membership.NextHeartbeatAt);
            else
                world.Database.Change(Life, change, changed => SleepUntil(changed ? TimeSpan.Zero : membership.NextHeartbeatAt));
        });
    }

    private void SleepUntil(TimeSpan next)
    {
        sleep = Life.Child();
        sleep.After(next > Machine.Now ? next - Machine.Now : TimeSpan.Zero, Heartbeat);
    }

    private void WakeUp()
    {
        if (sleep is null)
            return;
        sleep.End();
        SleepUntil(TimeSpan.Zero);
    }

    private void Quit(string reason)
    {
        if (membership.WhyOut is not null)
            return;
        membership.Quit(reason);
        LeaveRoster();
    }

    private void LeaveRoster()
    {
        world.Timeline.Trace?.Write(this, $"is out: {membership.WhyOut}");
        world.Referee.OnNodeOut(this);
        world.Database.Change(Life, roster => roster.Leave(Id), _ =>
        {
            if (restartAfter is { } delay)
                Machine.Exit(delay);
            else
                Machine.Rejoin();
        });
    }

    private void FollowTerm()
    {
        if (Coordinator is { } running && running.Term != Term)
            running.Stop();
        else if (Coordinator is null && Term is { } term)
            Coordinator = new SimulatedCoordinator(world, this, term);
    }

    private void OnTick()
    {
        FollowTerm();
        PartReports.OnTick(reportTimer.Pace);
        if (!IsAccepting && !IsLeaving)
            LeaveOnceReleased();
        if (!Gossip.Usable.Contains(Id) || !reportTimer.OnTick(IsAccepting, databaseFault: null))
            return;
        Machine.History.OnAboutToReport();
        var report = new NodeReport(Id, Machine.Settings.Threads, Machine.Settings.MemoryBytes, 0, 0, IsAccepting);
        reportTimer.OnSent(report);
        SendToCoordinator(host => host.Tell(coordinator =>
        {
            var ack = coordinator.OnNodeReport(report);
            world.Network.Send(host.Node, this, () => OnAck(ack));
        }));
    }

    private void OnAck(NodeReportAck ack)
    {
        Machine.History.LastAck = ack;
        reportTimer.OnAck(ack);
    }

    private void LeaveOnceReleased()
    {
        var isReleased = !Parts.Any(part => part.Job is not null) && Machine.History.IsReleased;
        var waited = Machine.Now - handOverBegan;
        var hasSaved = !Parts.Any(part => part.IsComputing) && waited > TimeSpan.FromSeconds(10);
        if (!isReleased && !hasSaved && waited < MaxHandOver)
            return;
        IsLeaving = true;
        if (Gossip.Usable.Contains(Id))
            Gossip.Leave();
        else
            Quit("It was told to stop.");
    }
}
