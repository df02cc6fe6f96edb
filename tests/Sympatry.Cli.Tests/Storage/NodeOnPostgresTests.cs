using Sympatry.Cli.Tests.Clusters;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cli.Tests.Running;
using Sympatry.Cluster.Status;

namespace Sympatry.Cli.Tests.Storage;

/// <summary>A real node on a database as people have it: behind a pooler, or left by the first release.</summary>
public sealed class NodeOnPostgresTests(SharedPostgres shared) : IClassFixture<SharedPostgres>, IDisposable
{
    private readonly Workspace workspace = new();

    [Fact]
    public async Task Behind_PgBouncer_in_transaction_mode_a_run_gives_the_same_bytes_and_no_database_error()
    {
        var url = new UriBuilder(await shared.NewDatabaseAsync()) { Port = await shared.Server.StartPgBouncerAsync() };
        var cluster = new TestCluster(workspace, "--database", url.Uri.AbsoluteUri, "--threads", "4");
        await cluster.GrowAsync(1);
        var node = cluster.Nodes[0];
        var logOfStart = node.Process.Error;
        using var client = cluster.ClientOf(node);
        var workload = new Workload("birth-death", 200, "replicas = 200\n[parameters]\nindividuals = 100");

        var id = await workload.SubmitAsync(client, checkpointSeconds: 0.01);

        await cluster.WaitForStatusAsync(node, "the run to complete", status => status.Runs is [{ State: RunState.Completed }]);
        await workload.AssertSameBytesAsync(workspace, client, id);
        Assert.DoesNotContain("database-unavailable", node.Process.Error[logOfStart.Length..]);
    }

    [Fact]
    public async Task A_cluster_of_the_first_release_that_was_killed_in_a_run_finishes_it_as_a_fresh_run_would()
    {
        var fixtures = Path.Combine(Workspace.Repository, "tests", "fixtures");
        var url = await shared.NewDatabaseAsync();
        await Postgres.RestoreAsync(workspace, url, Path.Combine(fixtures, "format-1-cluster", "postgres.dump"));
        var cluster = new TestCluster(workspace, "--database", url);
        await cluster.GrowAsync(1);

        var status = await cluster.WaitForStatusAsync(
            cluster.Nodes[0], "the run to complete", status => status.Runs is [{ State: RunState.Completed }]);

        using var client = cluster.ClientOf(cluster.Nodes[0]);
        await client.FetchAsync(status.Runs[0].Id, workspace.PathOf("old"), parquet: false, TestContext.Current.CancellationToken);
        (await workspace.RunAsync("run", Path.Combine(fixtures, "format-1", "deme", "experiment.toml"), "--out", "fresh")).Succeeded();
        workspace.AssertSameButForRoundOff("fresh", "old");
        Assert.InRange(workspace.ResumedAt("old")[0], 0.51, 0.99);
        Assert.DoesNotContain("damaged", cluster.Nodes[0].Process.Error);
    }

    public void Dispose() => workspace.Dispose();
}
