namespace Sympatry.Cluster.Protocol;

/// <summary>How a sender's state differs from its last report.</summary>
internal enum Change
{
    None,

    /// <summary>It only keeps the status up to date.</summary>
    Progress,

    /// <summary>The coordinator decides by it.</summary>
    News,
}

/// <summary>
/// When a part or a node reports: news at once, progress at the coordinator's pace, and otherwise only to show that it is alive.
/// A report that gets no answer is repeated. Each holds the whole state, so an answer that is taken for another's only delays the next.
/// </summary>
internal sealed class ReportTimer
{
    private const int MaxBackOff = 4;

    private ReportPace pace = ReportPace.Fastest;
    private int ticksSinceSent;
    private int unanswered;

    // Repeats would bury a coordinator that is only behind. So each doubles the wait, until a report is answered without one.
    private int backOff = 1;

    public ReportPace Pace => pace;

    /// <summary>True if a report is due.</summary>
    public bool OnTick(Change change)
    {
        ticksSinceSent++;
        if (unanswered > 0 && ticksSinceSent >= Math.Min(backOff * pace.RetryTicks, pace.Ticks))
        {
            backOff = Math.Min(2 * backOff, MaxBackOff);
            return true;
        }
        return change == Change.News || ticksSinceSent >= (change == Change.Progress ? pace.Ticks : pace.KeepAliveTicks);
    }

    public void OnSent()
    {
        ticksSinceSent = 0;
        unanswered++;
    }

    public void OnAnswered(ReportPace newPace)
    {
        pace = newPace;
        if (unanswered == 1 && ticksSinceSent < pace.RetryTicks)
            backOff = 1;
        unanswered = 0;
    }
}
