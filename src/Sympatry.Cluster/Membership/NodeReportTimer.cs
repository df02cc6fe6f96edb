using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Membership;

/// <summary>When a node reports. Its load and memory are never news, so an idle node only shows that it is alive.</summary>
internal sealed class NodeReportTimer
{
    private readonly ReportTimer timer = new();
    private NodeReport? sent;

    public ReportPace Pace => timer.Pace;

    /// <summary>True if a report is due.</summary>
    public bool OnTick(bool accepting, string? databaseFault)
    {
        var isNews = sent is null || sent.Accepting != accepting || sent.DatabaseFault != databaseFault;
        return timer.OnTick(isNews ? Change.News : Change.None);
    }

    public void OnSent(NodeReport report)
    {
        sent = report;
        timer.OnSent();
    }

    public void OnAck(NodeReportAck ack)
    {
        if (ack.Pace is { } pace)
            timer.OnAnswered(pace);
    }
}
