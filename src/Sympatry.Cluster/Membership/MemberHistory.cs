using System.Collections.Concurrent;
using Akka.Cluster;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Membership;

/// <summary>What this node has seen happen to the others. Akka forgets a member once it is removed. Thread-safe.</summary>
internal sealed class MemberHistory
{
    private static readonly TimeSpan ListLostFor = TimeSpan.FromDays(1);
    private readonly ConcurrentDictionary<NodeId, DateTimeOffset> lost = [];
    private volatile NodeReportAck? lastAck;
    private volatile bool hasReported;

    /// <summary>The last answer that this node had from a coordinator.</summary>
    public NodeReportAck? LastAck
    {
        get => lastAck;
        set => lastAck = value;
    }

    /// <summary>Once a node has reported, a job may be on its way there, even before any answer has come.</summary>
    public bool IsReleased => !hasReported || lastAck is { MayLeave: true };

    public IEnumerable<string> LostAddresses =>
        lost.Where(node => DateTimeOffset.UtcNow - node.Value < ListLostFor).Select(node => node.Key.Address).Distinct();

    /// <summary>Call before reading whether the node takes work, so that a hand-over cannot miss an offer.</summary>
    public void OnAboutToReport() => hasReported = true;

    /// <summary>False if it was known already.</summary>
    public bool AddLost(NodeId node) => lost.TryAdd(node, DateTimeOffset.UtcNow);

    /// <summary>A node is up at this address again. A lost coordinator stays listed, to explain the next take-over.</summary>
    public void ForgetLost(string address)
    {
        foreach (var node in lost.Keys.Where(node => node.Address == address && node != lastAck?.Coordinator))
            lost.TryRemove(node, out _);
    }

    /// <summary>For a coordinator that is starting. Null if the one before handed over in good order.</summary>
    public string? WhyCoordinatorChanged() => lastAck?.Coordinator switch
    {
        null => "Restarted after every node had stopped.",
        var before when lost.ContainsKey(before) => $"Lost {before.Address}, the coordinator's node.",
        _ => null,
    };
}

internal static class NodeIds
{
    public static NodeId ToNodeId(this UniqueAddress node) => new($"{node.Address.Host}:{node.Address.Port}", node.Uid);
}
