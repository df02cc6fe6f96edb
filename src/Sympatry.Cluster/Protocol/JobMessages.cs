using Sympatry.Cluster.Status;
using Sympatry.Experiments.Records;

namespace Sympatry.Cluster.Protocol;

/// <summary>A message that may cross the network. These and the types of their fields are all that a node will deserialise.</summary>
internal interface IWireMessage;

/// <summary>
/// Consecutive simulations that a group of parts works through. A job of several parts has one simulation.
/// Its id is never reused: work that is taken up again after a loss is a new job, which no stale message can reach.
/// </summary>
/// <param name="Reservations">The parts are numbered through these in order, so neighbours share a node where they can.</param>
internal sealed record JobSpec(
    string Id, string RunId, string RecordsId, int First, int Count, Reservation[] Reservations, double CheckpointSeconds)
{
    /// <summary>The user has set no interval, so <see cref="CheckpointSeconds"/> is the least, and slow saves come less often.</summary>
    public bool SpacesCheckpoints { get; init; }

    /// <summary>How often the user has resumed the run. Each time wipes out the failures from before.</summary>
    public int Resumes { get; init; }

    /// <summary>Where a simulation that has no checkpoint yet looks for its past.</summary>
    public FormerRun[] FormerRuns { get; init; } = [];

    /// <summary>A simulation that throws now is given up, so the job stores its failure.</summary>
    public bool IsLastAttempt { get; init; }

    /// <summary>Set if its simulations have lost a node. The job then waits for its first <see cref="ControlJob"/>.</summary>
    public Suspicion? Suspicion { get; init; }

    /// <summary>Set if its simulation is given up without another attempt. The job stores this failure, and computes nothing.</summary>
    public SimulationFailure? Verdict { get; init; }

    public int Parts => Reservations.Sum(each => each.Parts);

    public IEnumerable<NodeId> Nodes => Reservations.Select(each => each.Node);

    public PartId[] PartIds() =>
        [.. Reservations.SelectMany(each => Enumerable.Repeat(each.Node, each.Parts)).Select((node, rank) => new PartId(node, Id, rank))];
}

/// <summary>A run with fewer steps, which this one lengthens.</summary>
internal sealed record FormerRun(string RecordsId, long Steps);

/// <summary>A simulation has lost its node this many times in a row, without saving a step after this one.</summary>
internal sealed record Suspicion(int Losses, long Step);

/// <summary>What a job takes up on one node.</summary>
internal sealed record Reservation(NodeId Node, int Threads, int Parts, double MemoryBytes);

/// <summary>One incarnation of a node: a restart at the same address has another <paramref name="Uid"/>.</summary>
internal sealed record NodeId(string Address, long Uid)
{
    public override string ToString() => $"{Address}~{Uid}";
}

/// <summary>The part of rank 0 leads its job.</summary>
internal sealed record PartId(NodeId Node, string Job, int Rank);

internal interface IPartMessage : IWireMessage
{
    PartId To { get; }
}

/// <summary>Repeated until the part reports.</summary>
internal sealed record StartPart(PartId To, JobSpec Job, ReportPace Pace) : IPartMessage;

/// <summary>The coordinator's answer to each report of a running part. Only the leading one acts on the orders.</summary>
/// <param name="Stop">Save a checkpoint and end the job.</param>
/// <param name="Preview">Someone is watching this simulation.</param>
/// <param name="SaveOften">The simulation is suspected of killing its node.</param>
internal sealed record ControlJob(PartId To, bool Stop, bool Preview, bool SaveOften, ReportPace Pace) : IPartMessage;

/// <summary>The job is over or given up. It is also the answer to any report of such a job.</summary>
internal sealed record StopPart(PartId To) : IPartMessage;

/// <summary>What the coordinator has decided at one time for the parts of a node. That node's agent hands the orders out.</summary>
internal sealed record OrderBatch(NodeId To, IPartMessage[] Orders) : IWireMessage
{
    /// <summary>Each part's orders stay in sequence. A batch is no larger than one of reports, and for the same reason.</summary>
    public static IEnumerable<OrderBatch> ByNode(IEnumerable<IPartMessage> orders) => orders
        .GroupBy(order => order.To.Node)
        .SelectMany(ofNode => ofNode.Chunk(ReportBatch.MaxReports).Select(chunk => new OrderBatch(ofNode.Key, chunk)));
}

/// <summary>A numbered piece of a message between two parts.</summary>
/// <param name="Value">
/// Its name must sort last. Hyperion writes fields by name, and one after this would double its buffer onto the large-object heap.
/// </param>
internal sealed record Fragment(PartId To, PartId From, long Number, bool EndsMessage, byte[] Value) : IPartMessage;

/// <param name="Count">Every fragment with a lower number has arrived.</param>
internal sealed record FragmentAck(PartId To, PartId From, long Count) : IPartMessage;

/// <summary>A node's first message to its own shard, which makes sharding place that shard there. It comes back unchanged.</summary>
internal sealed record AllocateOwnShard(PartId To) : IPartMessage;

/// <summary>A part's whole state, so a lost or repeated report does no harm. <see cref="ReportTimer"/> says when it is sent.</summary>
/// <param name="Job">From the leading part, so that a new coordinator can adopt the job.</param>
internal sealed record PartReport(PartId From, string RunId, JobSpec? Job, JobProgress? Progress, JobEnd? End, Preview? Preview)
{
    /// <summary>The leading part has ended, or another has failed. The answer is <see cref="StopPart"/>.</summary>
    public bool EndsJob => End is not null && (From.Rank == 0 || End.Failed.Length > 0);
}

/// <summary>Reports of one node's parts. <see cref="ReportBatcher"/> says when they are sent.</summary>
internal sealed record ReportBatch(PartReport[] Reports) : IWireMessage
{
    /// <summary>Keeps a batch well within remoting's frame size, even if each report has a preview.</summary>
    public const int MaxReports = 32;
}

/// <param name="Finished">How many of the job's simulations it has got through, also by failing.</param>
/// <param name="Step">How far the next one is.</param>
/// <param name="CommittedStep">Its newest checkpoint, or 0.</param>
/// <param name="StepsMade">All that this job has computed, which leaves out what it loaded from a checkpoint.</param>
internal sealed record JobProgress(int Finished, long Step, long CommittedStep, long StepsMade)
{
    public JobActivity Activity { get; init; }
}

/// <summary>What a job's leading part is busy with. It explains a stall.</summary>
internal enum JobActivity
{
    Computing,
    Loading,
    Storing,
}

/// <param name="OrderParameters">One for each simulation that it got through. Those that are finished are stored.</param>
/// <param name="Failed">The numbers of those that threw instead, ascending.</param>
internal sealed record JobEnd(double[] OrderParameters, int[] Failed, SimulationFailure? FirstFailure);

/// <param name="Accepting">False before the node is opened for work, and while it hands its work over.</param>
internal sealed record NodeReport(NodeId Node, int Threads, long MemoryLimitBytes, long MemoryBytes, double Load, bool Accepting)
    : IWireMessage
{
    /// <summary>Why the node cannot use the database just now, or null.</summary>
    public string? DatabaseFault { get; init; }

    public bool AllowsCode { get; init; }
}

/// <param name="MayLeave">The node takes no work, and no job is on it or on its way there.</param>
/// <param name="Pace">Null asks the node to keep trying: the coordinator does not know it yet, or it is waiting to leave.</param>
internal sealed record NodeReportAck(NodeId Coordinator, bool MayLeave, ReportPace? Pace) : IWireMessage;
