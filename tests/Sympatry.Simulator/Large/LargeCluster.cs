using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Status;
using Sympatry.Simulator.Time;
using Sympatry.Simulator.Work;

namespace Sympatry.Simulator.Large;

/// <summary>What it takes the coordinator's node to receive or to send.</summary>
/// <param name="OfMessage">A message with one report or order.</param>
/// <param name="OfFurtherItem">Each other one in the same batch.</param>
internal sealed record MessageCost(TimeSpan OfMessage, TimeSpan OfFurtherItem)
{
    public TimeSpan Of(int items) => OfMessage + ((items - 1) * OfFurtherItem);
}

/// <param name="Spread">Simulations take a minute, give or take up to this share of it.</param>
/// <param name="ChargesRealTime">The coordinator also pays the time that its code takes here. No two runs are then quite alike.</param>
internal sealed record LargePlan(int Nodes, int ThreadsOfNode, double Spread, MessageCost Transport, bool ChargesRealTime)
{
    public int Threads => Nodes * ThreadsOfNode;
}

/// <param name="Busy">The share of all threads' time spent computing, from the submission until the last simulation starts.</param>
/// <param name="BusyToEnd">The same until the run has completed. If simulations differ in length, threads must idle at the end.</param>
/// <param name="CoordinatorLoad">The share of the run's time that the coordinator was at work.</param>
/// <param name="MessagesPerSecond">To the coordinator, during the run.</param>
internal sealed record LargeResult(RunStatus Status, double Busy, double BusyToEnd, double CoordinatorLoad, double MessagesPerSecond);

/// <summary>
/// An ensemble on a healthy cluster of any size, in virtual time, to see whether one coordinator keeps up. The coordinator and both
/// sides of the protocol are the real ones. Gossip and heartbeats are left out, and the database is always prompt.
/// </summary>
internal sealed class LargeCluster
{
    public const int Steps = 600;
    public static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(250);
    public static readonly TimeSpan DatabaseAccess = TimeSpan.FromMilliseconds(10);
    public static readonly TimeSpan SimulationLength = TimeSpan.FromMinutes(1);

    private const string RunId = "ensemble";
    private const int SimulationsForEachThread = 2;
    private static readonly TimeSpan IdleAtFirst = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan StatusInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan GiveUpAt = TimeSpan.FromMinutes(10);

    private readonly List<(TimeSpan From, TimeSpan To)> computing = [];
    private readonly LargeNode[] nodes;

    private LargeCluster(LargePlan plan)
    {
        Plan = plan;
        nodes = [.. Enumerable.Range(0, plan.Nodes).Select(index => new LargeNode(this, new NodeId($"node{index}:4053", index)))];
        var experiment = RingModel.ExperimentOf(
            Steps, SimulationsForEachThread * plan.Threads, units: 1, memory: 1e6, stepSeconds: SimulationLength.TotalSeconds / Steps);
        Coordinator = new ChargedCoordinator(this, [.. nodes.Select(node => node.Id)], experiment);
    }

    public LargePlan Plan { get; }

    public Timeline Timeline { get; } = new(seed: 1, trace: null);

    public ChargedCoordinator Coordinator { get; }

    public static LargeResult Run(LargePlan plan) => new LargeCluster(plan).Play();

    public void Send(Action arrive) => Timeline.After(Timeline.Dice.Seconds(0.0002, 0.002), arrive);

    public void Deliver(OrderBatch batch) => Send(() => nodes[batch.To.Uid].HandOut(batch));

    public void OnComputed(TimeSpan from, TimeSpan to) => computing.Add((from, to));

    private LargeResult Play()
    {
        Timeline.RunUntil(IdleAtFirst);
        var workedBefore = Coordinator.TimeAtWork;
        var receivedBefore = Coordinator.MessagesReceived;
        RunStatus? status = null;
        Action<IWireMessage> asker = reply => status = ((RunReply)reply).Detail.Status;
        IRequest request = new SubmitRun(RunId, RunId, "ring", SimulationsForEachThread * Plan.Threads, new RunOptions(), Extends: null);
        while (status?.FinishedAt is null && Timeline.Now < GiveUpAt)
        {
            var asked = request;
            Coordinator.Receive(coordinator => coordinator.OnRequest(asker, asked));
            request = new DescribeRun(RunId, Preview: false);
            Timeline.RunUntil(Timeline.Now + StatusInterval);
        }

        var finishedAt = status?.FinishedAt - DateTimeOffset.UnixEpoch ?? throw new TimeoutException($"The run has not ended: {status}");
        var seconds = (finishedAt - IdleAtFirst).TotalSeconds;
        return new LargeResult(
            status!,
            BusyUntil(computing.Max(span => span.From)),
            BusyUntil(finishedAt),
            (Coordinator.TimeAtWork - workedBefore).TotalSeconds / seconds,
            (Coordinator.MessagesReceived - receivedBefore) / seconds);
    }

    private double BusyUntil(TimeSpan end)
    {
        var threadSeconds = computing.Sum(span => ((span.To < end ? span.To : end) - span.From).TotalSeconds);
        return threadSeconds / (Plan.Threads * (end - IdleAtFirst).TotalSeconds);
    }
}
