using Akka.Actor;
using Akka.Coordination;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Membership;

/// <summary>Settles a split brain: the side that takes this lease lives on, however small it is.</summary>
internal sealed class DatabaseLease(LeaseSettings settings, ExtendedActorSystem system) : Lease(settings)
{
    private volatile bool held;

    private Roster Roster => NodeRuntime.Of(system).Roster;

    private NodeId Self => Akka.Cluster.Cluster.Get(system).SelfUniqueAddress.ToNodeId();

    public override Task<bool> Acquire() => Task.Run(() => held = Roster.TryTakeLease(Self));

    // The holder loses it only by going silent, and then the roster evicts it.
    public override Task<bool> Acquire(Action<Exception> leaseLostCallback) => Acquire();

    public override bool CheckLease() => held;

    public override Task<bool> Release() => Task.Run(() =>
    {
        held = false;
        Roster.ReleaseLease(Self);
        return true;
    });
}
