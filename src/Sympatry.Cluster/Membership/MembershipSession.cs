using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using Akka.Cluster;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cluster.Membership;

/// <summary>Connects a <see cref="MembershipState"/> to the clock, the database and one actor system. Thread-safe.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Actors may set the event after the session ends, so its finalizer frees it.")]
internal sealed class MembershipSession
{
    private readonly NodeRuntime node;
    private readonly Akka.Cluster.Cluster cluster;
    private readonly NodeId self;
    private readonly MembershipState state;
    private readonly Lock stateLock = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();

    // A SemaphoreSlim would spin before each sleep, which is a twentieth of all that an idle node does.
    private readonly AutoResetEvent wakeUp = new(initialState: false);

    public MembershipSession(NodeRuntime node, ActorSystem system)
    {
        this.node = node;
        cluster = Akka.Cluster.Cluster.Get(system);
        self = cluster.SelfUniqueAddress.ToNodeId();
        var row = new MemberRow(self, node.Settings.Version, node.Settings.Network!.Certificate?.Thumbprint ?? "");
        state = new MembershipState(
            row, node.Settings, node.Log, contact => cluster.Join(AddressOf(contact)), member => cluster.Down(AddressOf(member.Address)));
        cluster.RegisterOnMemberUp(WakeUp);
    }

    public string? WhyUnproven => Locked(() => state.WhyUnproven(clock.Elapsed));

    /// <summary>Null while this node must not coordinate.</summary>
    public long? Term => Locked(() => state.Lease.TermAt(clock.Elapsed));

    public bool IsOut => Locked(() => state.WhyOut is not null);

    private bool IsDowned => cluster.IsTerminated || cluster.System.WhenTerminated.IsCompleted;

    public void SeekTerm()
    {
        lock (stateLock)
            state.Lease.Seek();
        WakeUp();
    }

    /// <summary>The next term waits for the next heartbeat, so a coordinator that fails at once is not restarted in a tight loop.</summary>
    public void EndTerm(long term)
    {
        lock (stateLock)
            state.Lease.EndTerm(term);
    }

    public void Resign()
    {
        lock (stateLock)
            state.Lease.Resign();
        WakeUp();
    }

    /// <summary>Writes heartbeats until the node stops, leaves or is out, and says why it is.</summary>
    public string Serve(CancellationToken stopping)
    {
        using var onStop = stopping.Register(WakeUp);
        while (!stopping.IsCancellationRequested && !IsDowned && !IsOut)
        {
            var hasChangedRoster = TryOnDatabase(Heartbeat);
            var untilNext = Locked(() => state.NextHeartbeatAt) - clock.Elapsed;
            if (!hasChangedRoster && untilNext > TimeSpan.Zero)
                wakeUp.WaitOne(untilNext);
        }
        lock (stateLock)
            state.Quit("The cluster has downed this node.");
        TryOnDatabase(() => node.Members.Change(roster => roster.Leave(self)));
        return state.WhyOut!;
    }

    /// <summary>True if it went on to change the roster.</summary>
    private bool Heartbeat()
    {
        var plan = Locked(() => state.BeginHeartbeat(clock.Elapsed));
        var roster = node.Members.Heartbeat(self, plan);
        var gossip = ReadGossip();
        // A node that is shutting down sees every member removed.
        if (IsDowned)
            return false;
        return Locked(() => state.OnAnswer(roster, gossip, clock.Elapsed)) is { } change && node.Members.Change(change);
    }

    private GossipView ReadGossip()
    {
        var members = cluster.State.Members;
        var admitted = members.Where(member => member.Status is MemberStatus.Up or MemberStatus.Leaving or MemberStatus.Exiting);
        return new GossipView([.. admitted.Select(member => member.UniqueAddress.ToNodeId())], IsWelcomed: members.Count > 0);
    }

    private Address AddressOf(string hostAndPort)
    {
        var parsed = HostPort.Parse(hostAndPort)!;
        return hostAndPort == self.Address ? cluster.SelfAddress : cluster.SelfAddress.WithHost(parsed.Host).WithPort(parsed.Port);
    }

    private void WakeUp() => wakeUp.Set();

    private T Locked<T>(Func<T> use)
    {
        lock (stateLock)
            return use();
    }

    private bool TryOnDatabase(Func<bool> access)
    {
        try
        {
            return access();
        }
        catch (StorageException error)
        {
            node.OnStorageFailure(error);
            return false;
        }
    }
}
