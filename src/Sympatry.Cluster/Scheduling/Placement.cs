using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Status;

namespace Sympatry.Cluster.Scheduling;

/// <summary>A node that takes work, and how much of it is unreserved.</summary>
internal sealed record NodeCapacity(NodeId Node, int Threads, double MemoryBytes, int FreeThreads, double FreeBytes)
{
    public NodeCapacity Reserve(Reservation reservation) =>
        this with { FreeThreads = FreeThreads - reservation.Threads, FreeBytes = FreeBytes - reservation.MemoryBytes };

    public NodeCapacity Release(Reservation reservation) =>
        this with { FreeThreads = FreeThreads + reservation.Threads, FreeBytes = FreeBytes + reservation.MemoryBytes };
}

/// <summary>Chooses the nodes of one simulation, and its number of parts.</summary>
internal static class Placement
{
    private const int PartsForEachNodeByMemory = 8;

    /// <summary>Up to <paramref name="threads"/> threads, or null if it does not fit just now.</summary>
    public static Reservation[]? Find(List<NodeCapacity> nodes, SimulationNeeds needs, int threads, int? tiles)
    {
        var available = nodes.Where(node => node.FreeThreads > 0);
        if (nodes.TrueForAll(node => node.MemoryBytes < needs.MemoryBytes))
            return ByMemory(available, needs, tiles);
        var together = OnOneNode(nodes, needs, Math.Min(threads, needs.ThreadsOnOneNode(tiles)), tiles);
        var spread = Math.Min(threads, needs.ThreadsAcrossNodes(tiles));
        var apart = spread > (together?.Threads ?? 1) ? ByThreads(available, needs, spread, tiles) : null;
        if (apart?.Sum(each => each.Threads) > (together?.Threads ?? 0))
            return apart;
        return together is null ? null : [together];
    }

    // Of the nodes that offer the most, the least busy, so that work spreads in proportion to threads.
    // A plain loop, since filling a large cluster passes over its nodes once for every thread.
    private static Reservation? OnOneNode(List<NodeCapacity> nodes, SimulationNeeds needs, int threads, int? tiles)
    {
        NodeCapacity? best = null;
        var mostOffered = 0;
        var bestFreeShare = 0.0;
        foreach (var node in nodes)
        {
            if (node.FreeThreads <= 0 || node.FreeBytes < needs.MemoryBytes)
                continue;
            var offered = Math.Min(node.FreeThreads, threads);
            var freeShare = (double)node.FreeThreads / node.Threads;
            if (offered < mostOffered || (offered == mostOffered && freeShare <= bestFreeShare))
                continue;
            best = node;
            mostOffered = offered;
            bestFreeShare = freeShare;
        }
        return best is null ? null : ReserveOn(best, needs, mostOffered, tiles);
    }

    private static Reservation ReserveOn(NodeCapacity node, SimulationNeeds needs, int threads, int? tiles)
    {
        var parts = Math.Min(tiles ?? threads, needs.Within(node.FreeBytes).MaxParts);
        return new Reservation(node.Node, Math.Min(threads, parts), parts, needs.MemoryIn(parts));
    }

    private static Reservation[]? ByThreads(IEnumerable<NodeCapacity> available, SimulationNeeds needs, int threads, int? tiles)
    {
        List<ChosenNode> chosen = [];
        foreach (var node in available.OrderByDescending(node => node.FreeThreads))
        {
            if (threads == 0)
                break;
            chosen.Add(new ChosenNode(node, Math.Min(node.FreeThreads, threads)));
            threads -= chosen[^1].Threads;
        }
        var parts = Math.Min(tiles ?? chosen.Sum(each => each.Threads), needs.MaxParts);
        return Distribute(chosen, parts, each => each.Threads, needs with { MemoryBytes = needs.MemoryIn(parts) });
    }

    private static Reservation[]? ByMemory(IEnumerable<NodeCapacity> available, SimulationNeeds needs, int? tiles)
    {
        // Every node that is chosen gets a part, so it must hold the smallest.
        var minPartBytes = needs.MemoryBytes / Math.Min(needs.Units, RunOptions.MaxTiles);
        var largeEnough = available.Where(node => node.FreeBytes >= minPartBytes).OrderByDescending(node => node.FreeBytes);
        List<ChosenNode> chosen = [.. largeEnough.Take(needs.Units).Select(node => new ChosenNode(node, node.FreeThreads))];
        var asked = Math.Min(Math.Max(tiles ?? chosen.Sum(each => each.Threads), chosen.Count), needs.Units);
        var finer = Math.Min(Math.Max(asked, PartsForEachNodeByMemory * chosen.Count), needs.Units);
        var finest = Math.Min(Math.Max(finer, RunOptions.MaxTiles), needs.Units);
        // If parts in proportion to threads do not fit, try smaller ones in proportion to free memory.
        return Distribute(chosen, asked, each => each.Threads, needs)
            ?? Distribute(chosen, finer, each => each.Capacity.FreeBytes, needs)
            ?? Distribute(chosen, finest, each => each.Capacity.FreeBytes, needs);
    }

    /// <summary>Gives each node one part, and the rest in proportion to its weight. Null if some node cannot hold its parts.</summary>
    private static Reservation[]? Distribute(List<ChosenNode> chosen, int parts, Func<ChosenNode, double> weight, SimulationNeeds needs)
    {
        if (chosen.Count == 0)
            return null;
        var counts = Enumerable.Repeat(1, chosen.Count).ToArray();
        for (var assigned = chosen.Count; assigned < parts; assigned++)
        {
            var leastLoaded = Enumerable.Range(0, chosen.Count).MinBy(index => (counts[index] + 1) / weight(chosen[index]));
            counts[leastLoaded]++;
        }
        var reservations = new Reservation[chosen.Count];
        foreach (var (index, (capacity, threads)) in chosen.Index())
        {
            var bytes = needs.MemoryBytes * counts[index] / parts;
            if (bytes > capacity.FreeBytes)
                return null;
            reservations[index] = new Reservation(capacity.Node, Math.Min(threads, counts[index]), counts[index], bytes);
        }
        return reservations;
    }

    private sealed record ChosenNode(NodeCapacity Capacity, int Threads);
}
