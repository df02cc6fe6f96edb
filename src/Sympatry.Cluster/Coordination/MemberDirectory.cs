using Akka.Actor;
using Akka.Cluster;
using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Coordination;

/// <summary>The members as the coordinator last read them, and where their agents are.</summary>
internal sealed class MemberDirectory(ActorSystem system)
{
    private ClusterEvent.CurrentClusterState? known;
    private ClusterMembers members;
    private Dictionary<NodeId, ActorSelection> agents = [];

    public ClusterMembers Read(ClusterEvent.CurrentClusterState state)
    {
        // It is asked with every tick, and Akka replaces these sets only when they change.
        if (ReferenceEquals(state.Members, known?.Members) && ReferenceEquals(state.Unreachable, known?.Unreachable))
            return members;
        known = state;
        var all = state.Members.Where(member => member.Status != MemberStatus.Down);
        var usable = state.Members.Except(state.Unreachable).Where(member => member.Status == MemberStatus.Up);
        agents = all.ToDictionary(
            member => member.UniqueAddress.ToNodeId(),
            member => system.ActorSelection(new RootActorPath(member.Address) / "user" / NodeAgent.Name));
        members = new([.. agents.Keys], [.. usable.Select(member => member.UniqueAddress.ToNodeId())]);
        return members;
    }

    /// <summary>Null if the node is not a member.</summary>
    public ActorSelection? AgentOf(NodeId node) => agents.GetValueOrDefault(node);
}
