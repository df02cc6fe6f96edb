using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Simulator.Large;

/// <summary>A node of a <see cref="LargeCluster"/>: its agent and its shard.</summary>
internal sealed class LargeNode
{
    private const long MemoryBytes = 1L << 36;

    private readonly LargeCluster cluster;
    private readonly NodeReportTimer reportTimer = new();
    private readonly Dictionary<PartId, LargePart> parts = [];

    public LargeNode(LargeCluster cluster, NodeId id)
    {
        this.cluster = cluster;
        Id = id;
        PartReports = new ReportBatcher(batch => cluster.Send(
            () => cluster.Coordinator.Receive(coordinator => coordinator.OnPartReports(batch), batch.Reports.Length)));
        cluster.Timeline.After(cluster.Timeline.Dice.Seconds(0, 1), Tick);
    }

    public NodeId Id { get; }

    public ReportBatcher PartReports { get; }

    // Each order takes its own time to reach its part, so that the parts do not keep step and flatter the batching.
    public void HandOut(OrderBatch batch)
    {
        foreach (var order in batch.Orders)
            cluster.Send(() => OnMessage(order));
        PartReports.Flush();
    }

    private void OnMessage(IPartMessage message)
    {
        if (!parts.TryGetValue(message.To, out var part))
            parts[message.To] = part = new LargePart(cluster, PartReports, left: () => parts.Remove(message.To));
        part.Endpoint.OnMessage(message);
    }

    private void Tick()
    {
        cluster.Timeline.After(LargeCluster.TickInterval, Tick);
        PartReports.OnTick(reportTimer.Pace);
        if (!reportTimer.OnTick(accepting: true, databaseFault: null))
            return;
        var report = new NodeReport(Id, cluster.Plan.ThreadsOfNode, MemoryBytes, 0, 0, Accepting: true);
        reportTimer.OnSent(report);
        Action<IWireMessage> asker = ack => reportTimer.OnAck((NodeReportAck)ack);
        cluster.Send(() => cluster.Coordinator.Receive(coordinator => cluster.Coordinator.Reply(asker, coordinator.OnNodeReport(report))));
    }
}
