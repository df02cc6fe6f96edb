using Akka.Actor;
using Akka.Cluster.Sharding;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Parts;

/// <summary>
/// A sharded entity that owns one tile, a group of shards, or a run of replicas. It connects a <see cref="PartEndpoint"/> to its
/// compute thread and to the cluster.
/// </summary>
internal sealed class PartActor : ReceiveActor, IWithTimers, IPartHost, IDisposable
{
    private readonly NodeRuntime node;
    private readonly CancellationTokenSource stopping = new();
    private readonly Dictionary<int, IActorRef> peers = [];
    private readonly PeerChannels peerChannels;
    private readonly PartEndpoint endpoint;

    public PartActor(NodeRuntime node)
    {
        this.node = node;
        var self = Self;
        peerChannels = new PeerChannels(
            node.ComputeSlots, (rank, message) => self.Tell(new Outgoing(rank, message), ActorRefs.NoSender), stopping.Token);
        endpoint = new PartEndpoint(this, node.Settings.TickInterval);

        Receive<Fragment>(fragment => OnPeerMessage(fragment.From, fragment));
        Receive<FragmentAck>(ack => OnPeerMessage(ack.From, ack));
        Receive<Outgoing>(outgoing => endpoint.Send(outgoing.Rank, outgoing.Message));
        Receive<AllocateOwnShard>(request =>
        {
            Sender.Tell(request);
            Leave();
        });
        Receive<IPartMessage>(endpoint.OnMessage);
        Receive<JobEnd>(endpoint.OnEnded);
        Receive<TimerTick>(_ => endpoint.OnTick());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public void StartComputing(StartPart start)
    {
        var self = Self;
        node.Parts.Add();
        ComputeThread.Start(node, start, peerChannels, endpoint.Controls, ended => self.Tell(ended, ActorRefs.NoSender), stopping.Token);
    }

    // The region finds a peer the first time. Once the peer has answered, messages go straight to it.
    public void SendToPeer(int rank, IPartMessage message) => peers.GetValueOrDefault(rank, node.Region).Tell(message, Self);

    public void Deliver(int rank, byte[] message) => peerChannels.Deliver(rank, message);

    public void Report(PartReport report) => node.Agent.Tell(report, Self);

    public void Leave()
    {
        stopping.Cancel();
        Context.Parent.Tell(new Passivate(PoisonPill.Instance));
    }

    public void Dispose() => stopping.Cancel();

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(TimerTick), TimerTick.Instance, node.Settings.TickInterval);

    protected override void PostStop()
    {
        stopping.Cancel();
        if (endpoint.HasStarted)
            node.Parts.Remove();
    }

    private void OnPeerMessage(PartId peer, IPartMessage message)
    {
        peers[peer.Rank] = Sender;
        endpoint.OnMessage(message);
    }

    private sealed record Outgoing(int Rank, byte[] Message) : INoSerializationVerificationNeeded;
}
