using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cli.Tests.Running;
using Sympatry.Cluster.Hosting;

namespace Sympatry.Cli.Tests.Clusters;

public sealed partial class LocalClusterTests : IDisposable
{
    private readonly Workspace workspace = new();
    private readonly int port = FreePorts.Take(run: 2);

    private string[] Arguments => ["cluster", "--nodes", "2", "--threads", "1", "--http", $"http://127.0.0.1:{port}"];

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task Two_nodes_on_one_SQLite_file_give_the_same_bytes_and_outlive_each_other()
    {
        string[] run = ["run", "deme", "--set", "steps=50", "--quiet"];
        var cluster = workspace.Start(Arguments);
        (await workspace.RunAsync([.. run, "--out", "alone"])).Succeeded();
        await cluster.WaitForLineAsync("The cluster is ready");

        (await workspace.RunAsync([.. run, "--out", "spread", "--tiles", "2", "--server", $"127.0.0.1:{port + 1}"])).Succeeded();
        Assert.Equal(workspace.Promised("alone"), workspace.Promised("spread"));
        Assert.Equal(2, JsonElement.Parse(workspace.Read("spread/provenance.json")).GetProperty("nodes").GetArrayLength());

        using (var first = Process.GetProcessById(
            int.Parse(FirstProcess().Match(cluster.Error).Groups[1].Value, CultureInfo.InvariantCulture)))
            first.Kill();
        await cluster.WaitForLineAsync("was downed");
        (await workspace.RunAsync("status", "--server", $"127.0.0.1:{port + 1}")).Succeeded();

        cluster.Send(Signal.Term);
        var outcome = await cluster.WaitForExitAsync();
        Assert.Equal((143, $"http://127.0.0.1:{port}\nhttp://127.0.0.1:{port + 1}\n"), (outcome.ExitCode, outcome.Output));
        Assert.Matches(@"\[node 2\] .* stopped: ", outcome.Error);
    }

    [Fact]
    public async Task Killing_the_command_leaves_no_node_behind()
    {
        var cluster = workspace.StartProgram("dotnet", [Path.Combine(AppContext.BaseDirectory, "sympatry.dll"), .. Arguments]);
        await cluster.WaitForLineAsync("The cluster is ready");

        cluster.Send(Signal.Kill);

        // The nodes share the command's standard output, which ends only with the last of them.
        await cluster.WaitForExitAsync();
        Assert.True(Ports.IsFree("127.0.0.1", port) && Ports.IsFree("127.0.0.1", port + 1));
    }

    [Fact]
    public async Task A_node_that_cannot_start_ends_the_command()
    {
        workspace.Write("sympatry.db", "These are somebody's notes, and no database at all.");

        var log = (await workspace.RunAsync(Arguments)).Refused();

        Assert.Contains("is damaged, or is not a SQLite database", log);
        Assert.StartsWith("These are somebody's notes", workspace.Read("sympatry.db"));
    }

    [GeneratedRegex(@"\[node 1\] .* Process ([0-9]+)")]
    private static partial Regex FirstProcess();
}
