using System.Text.Json.Nodes;
using Sympatry.Cli.Tests.Harness;
using static Sympatry.Cli.Tests.Http.ServedNode;

namespace Sympatry.Cli.Tests.Http;

[Collection(nameof(ServedNode))]
public sealed class ClientCommandTests(ServedNode node) : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task A_run_is_watched_while_it_is_paused_resumed_and_cancelled()
    {
        var id = await node.SubmitAsync(Endless);
        var watch = workspace.Start("status", id, "--watch", "--json", "--server", $"{node.Url}");

        Assert.Contains("is paused", (await RunAsync("pause", id)).Succeeded().Output, StringComparison.Ordinal);
        await watch.WaitForLineAsync("\"state\":\"paused\"");
        (await RunAsync("resume", id)).Succeeded();
        await node.WaitForAsync(id, "running");
        (await RunAsync("cancel", id)).Succeeded();

        var lastLine = (await watch.WaitForExitAsync()).Succeeded().Output.TrimEnd().Split('\n')[^1];
        Assert.Equal("cancelled", (string?)JsonNode.Parse(lastLine)!["state"]);
        (await RunAsync("delete", id)).Succeeded();
        Assert.Contains($"no run '{id}'", (await RunAsync("status", id)).Refused(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Status_shows_the_nodes_the_runs_and_a_runs_points()
    {
        var id = await node.CompleteAsync(Quick);

        var cluster = (await RunAsync("status", "--all")).Succeeded().Output;
        var run = (await RunAsync("status", id)).Succeeded().Output;

        Assert.Matches("up +1 .* coordinator", cluster);
        Assert.Matches($"{id} +experiment +completed +100% +- +0 .* 6/6", cluster);
        Assert.Matches(@"point +beta +replicas +dominance +error +theory\n0 +0 +3 .*\n1 +2 +3 .* 0\.6437\n", run);
    }

    [Fact]
    public async Task Fetch_writes_the_results_and_spares_a_folder_of_another_experiment()
    {
        var (first, second) = (await node.CompleteAsync($"name = \"../first\"\n{Quick}"), await node.CompleteAsync($"seed = 2\n{Quick}"));

        (await RunAsync("fetch", first, "--format", "parquet")).Succeeded();
        var summary = workspace.Read("results/_first/summary.csv");
        var refusal = (await RunAsync("fetch", second, "--out", "results/_first")).Refused();

        Assert.StartsWith("point,beta,replicas,", summary, StringComparison.Ordinal);
        Assert.True(File.Exists(workspace.PathOf("results/_first/summary.parquet")));
        Assert.Contains("different experiment", refusal, StringComparison.Ordinal);
        Assert.Equal(summary, workspace.Read("results/_first/summary.csv"));
    }

    [Fact]
    public async Task A_token_file_beats_the_environment_and_a_wrong_token_is_not_repeated()
    {
        await using var guarded = await node.ServeAsync("right-token");
        await using var broken = await MockNode.StartBrokenAsync();
        workspace.Environment["SYMPATRY_TOKEN"] = "wrong-token";
        workspace.Write("token.txt", "right-token\r\n");
        var servers = $"{broken.Url},{guarded.Url}";

        var refusal = (await workspace.RunAsync("status", "--server", servers)).Refused();
        var status = (await workspace.RunAsync("status", "--json", "--server", servers, "--token-file", "token.txt")).Succeeded();

        Assert.Contains("refused the token", refusal, StringComparison.Ordinal);
        Assert.DoesNotContain("-token", refusal, StringComparison.Ordinal);
        Assert.Single(JsonNode.Parse(status.Output)!["nodes"]!.AsArray());
    }

    [Fact]
    public async Task With_no_node_to_answer_a_command_fails_and_says_what_to_do()
    {
        await using var broken = await MockNode.StartBrokenAsync();

        var outcome = await workspace.RunAsync("status", "--server", $"{broken.Url}");

        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("No node answers", outcome.Error, StringComparison.Ordinal);
    }

    private Task<Outcome> RunAsync(params string[] arguments) => workspace.RunAsync([.. arguments, "--server", $"{node.Url}"]);
}
