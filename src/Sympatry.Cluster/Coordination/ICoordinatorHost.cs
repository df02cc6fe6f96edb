using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Coordination;

/// <param name="All">Every member that has not been downed or removed.</param>
/// <param name="Usable">Those that are up and reachable.</param>
internal readonly record struct ClusterMembers(HashSet<NodeId> All, HashSet<NodeId> Usable);

/// <summary>The world as a <see cref="Coordinator"/> meets it: an actor in the product, and virtual time in the simulator.</summary>
internal interface ICoordinatorHost
{
    /// <summary>Since the coordinator started.</summary>
    TimeSpan Now { get; }

    DateTimeOffset Date { get; }

    /// <summary>False if no job of an earlier coordinator can have outlived it.</summary>
    bool MayHaveRunningJobs { get; }

    ClusterMembers ReadMembers();

    /// <summary>Until the event is stored, the host lets no message or reply leave, and passes the coordinator nothing new.</summary>
    void Persist(RunEvent runEvent);

    /// <summary>What is posted while one message is handled leaves together, in an <see cref="OrderBatch"/> for each node.</summary>
    void Post(IPartMessage message);

    void Reply(object asker, IWireMessage reply);

    /// <summary>Reads a run's records, and then calls <see cref="Coordinator.OnLoadFinished"/>.</summary>
    void Load(RunEntry entry);

    /// <summary>Deletes a run's records, and then calls <see cref="Coordinator.OnPurged"/>.</summary>
    void Purge(PurgeOrder order);
}
