using Sympatry.Cluster.Tests.Harness;
using Sympatry.Experiments;
using static Sympatry.Cluster.Tests.Harness.TestCluster;

namespace Sympatry.Cluster.Tests.Coordination;

public sealed class AdmissionTests
{
    [Fact]
    public async Task A_node_of_another_version_is_refused_and_the_cluster_keeps_working()
    {
        await using var cluster = new TestCluster();
        var member = await cluster.JoinAsync();
        var stranger = cluster.Start(settings => settings with { Network = OnLoopback(), Version = "99.0.0" });

        var refusal = Assert.IsType<BadInputException>(await stranger.Failure.WaitAsync(TimeSpan.FromMinutes(3), Cancellation));
        Assert.Contains($"it runs Sympatry {Product.Version}, and this is 99.0.0", refusal.Message, StringComparison.Ordinal);
        await DigestAsync(member, await SubmitAsync(member, Samples.Ensemble));
        Assert.Single((await member.Client.StatusAsync(Cancellation)).Nodes);
    }

    [Fact]
    public async Task A_lattice_too_large_for_any_node_is_spread_and_one_too_large_for_all_is_refused()
    {
        const string Large = "model = \"deme\"\nsteps = 3\n[parameters]\nwidth = 512\nheight = ";
        var needed = ResourceEstimate.Of(Samples.Load(Large + 1024)).LargestMemoryBytes;
        await using var cluster = new TestCluster();
        await cluster.JoinAsync(settings => settings with { MemoryBytes = (long)(0.9 * needed) });
        var node = await cluster.JoinAsync(settings => settings with { MemoryBytes = (long)(0.3 * needed) });

        var id = await SubmitAsync(node, Large + 1024);
        await DigestAsync(node, id);
        Assert.Equal(2, (await node.Client.OpenAsync(id, Cancellation)).History.Nodes.Length);
        await Assert.ThrowsAsync<TooLargeException>(() => SubmitAsync(node, Large + 4096));
    }
}
