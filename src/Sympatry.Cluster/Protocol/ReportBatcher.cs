namespace Sympatry.Cluster.Protocol;

/// <summary>
/// Sends the reports of a node's parts by Nagle's rule: at once if the last batch has been answered, and otherwise with the answer.
/// So an idle coordinator hears without delay, and a busy one gets fewer and larger messages rather than a longer queue.
/// </summary>
internal sealed class ReportBatcher(Action<ReportBatch> send)
{
    private readonly List<PartReport> held = [];
    private bool awaitsAnswer;
    private int ticksSinceSent;

    public void Add(PartReport report)
    {
        held.Add(report);
        if (!awaitsAnswer)
            Flush();
    }

    /// <summary>An answer may be lost. It is awaited as long as one to the node's own report: longer in a large cluster.</summary>
    public void OnTick(ReportPace paceOfNode)
    {
        ticksSinceSent++;
        if (ticksSinceSent >= paceOfNode.RetryTicks)
            Flush();
    }

    /// <summary>Call when orders have come.</summary>
    public void Flush()
    {
        ticksSinceSent = 0;
        awaitsAnswer = held.Count > 0;
        foreach (var reports in held.Chunk(ReportBatch.MaxReports))
            send(new ReportBatch(reports));
        held.Clear();
    }
}
