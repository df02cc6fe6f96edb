using Sympatry.Cluster.Parts;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Simulator.Large;

/// <summary>The real <see cref="PartEndpoint"/> around one simulation that only lets time pass, and saves once half-way.</summary>
internal sealed class LargePart : IPartHost
{
    private const int SavedStep = LargeCluster.Steps / 2;

    // It looks for a checkpoint, saves one, and stores its outcome. None of that counts as computing.
    private static readonly TimeSpan TimeOnDatabase = 3 * LargeCluster.DatabaseAccess;

    private readonly LargeCluster cluster;
    private readonly ReportBatcher reports;
    private readonly Action left;
    private readonly Action tick;
    private (TimeSpan From, TimeSpan Length)? computing;
    private bool hasLeft;

    public LargePart(LargeCluster cluster, ReportBatcher reports, Action left)
    {
        this.cluster = cluster;
        this.reports = reports;
        this.left = left;
        tick = Tick;
        Endpoint = new PartEndpoint(this, LargeCluster.TickInterval);
        cluster.Timeline.After(LargeCluster.TickInterval, tick);
    }

    public PartEndpoint Endpoint { get; }

    public void StartComputing(StartPart start)
    {
        var timeline = cluster.Timeline;
        var from = timeline.Now + TimeOnDatabase;
        var length = LargeCluster.SimulationLength * timeline.Dice.Between(1 - cluster.Plan.Spread, 1 + cluster.Plan.Spread);
        computing = (from, length);
        timeline.After(TimeOnDatabase + length, () =>
        {
            if (hasLeft)
                return;
            computing = null;
            cluster.OnComputed(from, timeline.Now);
            Endpoint.Controls.Progress = new JobProgress(Finished: 1, Step: 0, CommittedStep: 0, LargeCluster.Steps);
            Endpoint.OnEnded(new JobEnd([0], [], null));
        });
    }

    public void Report(PartReport report) => reports.Add(report);

    public void Leave()
    {
        hasLeft = true;
        left();
    }

    public void SendToPeer(int rank, IPartMessage message) => throw new NotSupportedException();

    public void Deliver(int rank, byte[] message) => throw new NotSupportedException();

    private void Tick()
    {
        if (hasLeft)
            return;
        cluster.Timeline.After(LargeCluster.TickInterval, tick);
        if (computing is var (from, length))
        {
            var step = (long)(LargeCluster.Steps * ((cluster.Timeline.Now - from) / length));
            Endpoint.Controls.Progress = new JobProgress(Finished: 0, step, step > SavedStep ? SavedStep : 0, StepsMade: step);
        }
        Endpoint.OnTick();
    }
}
