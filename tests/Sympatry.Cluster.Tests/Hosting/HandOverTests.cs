using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Protocol;

namespace Sympatry.Cluster.Tests.Hosting;

public sealed class HandOverTests
{
    [Fact]
    public void A_node_that_has_reported_may_leave_only_when_the_coordinator_says_so()
    {
        var coordinator = new NodeId("a", 1);
        var history = new MemberHistory();
        Assert.True(history.IsReleased);

        // The coordinator may have started a job there, although its answer has not yet arrived.
        history.OnAboutToReport();
        Assert.False(history.IsReleased);
        history.LastAck = new NodeReportAck(coordinator, MayLeave: false, Pace: null);
        Assert.False(history.IsReleased);
        history.LastAck = new NodeReportAck(coordinator, MayLeave: true, Pace: null);
        Assert.True(history.IsReleased);
    }
}
