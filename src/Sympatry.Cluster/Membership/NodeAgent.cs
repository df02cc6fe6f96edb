using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Status;

namespace Sympatry.Cluster.Membership;

/// <summary>
/// Offers this node's threads and memory to the coordinator, carries its parts' reports and orders, and notes who comes and goes.
/// </summary>
internal sealed class NodeAgent : ReceiveActor, IWithTimers
{
    public const string Name = "agent";

    private static readonly TimeSpan LoadSampleInterval = TimeSpan.FromSeconds(1);

    private readonly NodeSettings settings;
    private readonly NodeLog log;
    private readonly MemberHistory history;
    private readonly NodeOutages outages;
    private readonly IActorRef region;
    private readonly IActorRef coordinator;
    private readonly Func<bool> isAccepting;
    private readonly Akka.Cluster.Cluster cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly NodeId self;
    private readonly NodeReportTimer reportTimer = new();
    private readonly ReportBatcher partReports;
    private (long At, TimeSpan Used) cpuSample = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
    private double load;
    private bool hasShard;

    public NodeAgent(
        NodeSettings settings, NodeLog log, MemberHistory history, NodeOutages outages, IActorRef region, IActorRef coordinator,
        Func<bool> isAccepting)
    {
        this.settings = settings;
        this.log = log;
        this.history = history;
        this.outages = outages;
        this.region = region;
        this.coordinator = coordinator;
        this.isAccepting = isAccepting;
        self = cluster.SelfUniqueAddress.ToNodeId();
        partReports = new ReportBatcher(batch => coordinator.Tell(batch, Self));
        Receive<PartReport>(partReports.Add);
        Receive<OrderBatch>(HandOut);
        Receive<TimerTick>(_ =>
        {
            partReports.OnTick(reportTimer.Pace);
            if (reportTimer.OnTick(isAccepting(), outages.DatabaseFault))
                Report();
        });
        Receive<ReportNow>(_ => Report());
        Receive<AllocateOwnShard>(_ =>
        {
            hasShard = true;
            Report();
        });
        Receive<NodeReportAck>(ack =>
        {
            history.LastAck = ack;
            reportTimer.OnAck(ack);
            outages.OnCoordinatorHeard();
        });
        Receive<ClusterEvent.MemberUp>(up => OnUp(up.Member.UniqueAddress.ToNodeId()));
        Receive<ClusterEvent.UnreachableMember>(
            quiet => log.Warn("node-unreachable", $"{quiet.Member.UniqueAddress.ToNodeId().Address} does not answer."));
        Receive<ClusterEvent.ReachableMember>(
            back => log.Note("node-reachable", $"{back.Member.UniqueAddress.ToNodeId().Address} answers again."));
        Receive<ClusterEvent.MemberDowned>(down => OnLost(down.Member.UniqueAddress.ToNodeId()));
        Receive<ClusterEvent.MemberRemoved>(OnRemoved);
        Receive<ClusterEvent.IMemberEvent>(_ => { });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        cluster.Subscribe(
            Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent), typeof(ClusterEvent.IReachabilityEvent));
        Timers.StartPeriodicTimer(nameof(TimerTick), TimerTick.Instance, settings.TickInterval);
    }

    protected override void PostStop() => cluster.Unsubscribe(Self);

    private void HandOut(OrderBatch batch)
    {
        // An earlier node may have had this address.
        if (batch.To != self)
            return;
        foreach (var order in batch.Orders)
            region.Tell(order, Self);
        partReports.Flush();
    }

    private void Report()
    {
        if (!hasShard)
        {
            if (cluster.SelfMember.Status == MemberStatus.Up)
                region.Tell(new AllocateOwnShard(new PartId(self, "allocate", 0)), Self);
            return;
        }
        var elapsed = Stopwatch.GetElapsedTime(cpuSample.At);
        if (elapsed >= LoadSampleInterval)
        {
            load = (Environment.CpuUsage.TotalTime - cpuSample.Used) / elapsed / Math.Max(settings.Threads, 1);
            cpuSample = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        }
        history.OnAboutToReport();
        var report = new NodeReport(self, settings.Threads, settings.MemoryBytes, Environment.WorkingSet, load, isAccepting())
        {
            AllowsCode = settings.AllowsCode,
            DatabaseFault = outages.DatabaseFault,
        };
        reportTimer.OnSent(report);
        coordinator.Tell(report, Self);
    }

    private void OnUp(NodeId member)
    {
        history.ForgetLost(member.Address);
        log.Note("node-up", member == self ? $"This node is up, at {self.Address}." : $"{member.Address} is up.");
        if (member == self)
            Report();
    }

    private void OnLost(NodeId member)
    {
        if (history.AddLost(member) && member != self)
            log.Warn("node-lost", $"{member.Address} was downed.");
    }

    private void OnRemoved(ClusterEvent.MemberRemoved removed)
    {
        // A node that is shutting down sees every member removed.
        if (cluster.IsTerminated || removed.Member.UniqueAddress == cluster.SelfUniqueAddress)
            return;
        var member = removed.Member.UniqueAddress.ToNodeId();
        if (removed.PreviousStatus is MemberStatus.Exiting or MemberStatus.Leaving)
            log.Note("node-left", $"{member.Address} has left.");
        else
            OnLost(member);
    }

    public sealed record ReportNow : INoSerializationVerificationNeeded;
}
