namespace Sympatry.Cluster.Protocol;

/// <summary>
/// Sends the reports of a node's parts by Nagle's rule: at once if the last batch has been answered, and otherwise with the answer or
/// the next tick. So an idle coordinator hears without delay, and a busy one gets fewer and larger messages rather than a longer queue.
/// </summary>
internal sealed class ReportBatcher(Action<ReportBatch> send)
{
    private readonly List<PartReport> held = [];
    private bool awaitsAnswer;

    public void Add(PartReport report)
    {
        held.Add(report);
        if (!awaitsAnswer)
            Flush();
    }

    /// <summary>Call when orders have come, and with each tick, since an answer may be lost.</summary>
    public void Flush()
    {
        awaitsAnswer = held.Count > 0;
        foreach (var reports in held.Chunk(ReportBatch.MaxReports))
            send(new ReportBatch(reports));
        held.Clear();
    }
}
