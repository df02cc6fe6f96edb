using System.Collections.Concurrent;
using Akka.Cluster;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Membership;

/// <summary>What this node has seen happen to the others. Akka forgets a member once it is removed. Thread-safe.</summary>
internal sealed class Witness
{
    private static readonly TimeSpan Remembered = TimeSpan.FromDays(1);
    private readonly ConcurrentDictionary<NodeId, DateTimeOffset> lost = [];
    private volatile NodeId? coordinator;

    /// <summary>The last that answered this node.</summary>
    public NodeId? Coordinator
    {
        get => coordinator;
        set => coordinator = value;
    }

    /// <summary>Removed members that have not yet been struck from the roster.</summary>
    public ConcurrentQueue<NodeId> ToEvict { get; } = [];

    public IEnumerable<string> LostAddresses =>
        lost.Where(node => DateTimeOffset.UtcNow - node.Value < Remembered).Select(node => node.Key.Address).Distinct();

    /// <summary>False if it was known already.</summary>
    public bool Lost(NodeId node) => lost.TryAdd(node, DateTimeOffset.UtcNow);

    public void Returned(string address)
    {
        foreach (var node in lost.Keys.Where(node => node.Address == address && node != coordinator))
            lost.TryRemove(node, out _);
    }

    /// <summary>For a coordinator that is starting. Null if the one before handed over in good order.</summary>
    public string? WhyCoordinatorChanged() => coordinator switch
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
