using Sympatry.Cluster.Parts;
using Sympatry.Cluster.Protocol;
using Sympatry.Simulator.Time;
using Sympatry.Simulator.Work;

namespace Sympatry.Simulator.Shells;

/// <summary>Stands in for <see cref="PartActor"/>, around the real <see cref="PartEndpoint"/> and its links.</summary>
internal sealed class SimulatedPart : IPartHost
{
    private readonly World world;
    private readonly PartId id;
    private readonly Dictionary<int, Queue<byte[]>> inboxes = [];
    private (int Rank, TaskCompletionSource<byte[]> Message)? awaited;

    public SimulatedPart(World world, SimulatedNode node, PartId id)
    {
        this.world = world;
        this.id = id;
        Node = node;
        Life = node.Life.Child();
        Endpoint = new PartEndpoint(this, node.Machine.Settings.TickInterval);
        Life.Every(node.Machine.Settings.TickInterval, Endpoint.OnTick);
    }

    public SimulatedNode Node { get; }

    public Lifetime Life { get; }

    public PartEndpoint Endpoint { get; }

    /// <summary>Null until it is started.</summary>
    public JobSpec? Job { get; private set; }

    public bool IsComputing { get; private set; }

    public void StartComputing(StartPart start)
    {
        Job = start.Job;
        IsComputing = true;
        world.Timeline.Trace?.Write(Node, $"starts part {id.Rank} of job {Job.Id}: {Job.RunId}, {Job.Count} from {Job.First}");
        Life.After(TimeSpan.Zero, () => _ = ComputeAsync(start.Job));
    }

    public void SendToPeer(int rank, IPartMessage message) => Node.SendToPart(message);

    public void Report(PartReport report) => Node.PartReports.Add(report);

    public void Deliver(int rank, byte[] message)
    {
        if (awaited is not { } waiter || waiter.Rank != rank)
        {
            InboxOf(rank).Enqueue(message);
            return;
        }
        awaited = null;
        Life.After(TimeSpan.Zero, () => waiter.Message.SetResult(message));
    }

    public Task<byte[]> ReceiveAsync(int rank)
    {
        if (InboxOf(rank).TryDequeue(out var message))
            return Task.FromResult(message);
        awaited = (rank, new TaskCompletionSource<byte[]>());
        return awaited.Value.Message.Task;
    }

    public void Leave()
    {
        if (IsComputing)
            world.Timeline.Trace?.Write(Node, $"drops part {id.Rank} of job {id.Job}");
        Life.End();
        Node.Forget(id);
    }

    private Queue<byte[]> InboxOf(int rank)
    {
        if (!inboxes.TryGetValue(rank, out var inbox))
            inboxes[rank] = inbox = [];
        return inbox;
    }

    private async Task ComputeAsync(JobSpec job)
    {
        try
        {
            var end = await new Computation(world, this, job, id.Rank).RunAsync();
            world.Timeline.Trace?.Write(Node, $"ends part {id.Rank} of job {id.Job}, through {end.OrderParameters.Length} simulations");
            IsComputing = false;
            Endpoint.OnEnded(end);
        }
        catch (Exception error)
        {
            world.Referee.Fail($"A part threw: {error}");
        }
    }
}
