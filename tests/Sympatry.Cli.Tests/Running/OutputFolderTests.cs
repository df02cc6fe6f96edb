using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cli.Tests.Running;

public sealed class OutputFolderTests : IDisposable
{
    private static readonly string[] Small = ["run", "birth-death", "--set", "steps=5", "--set", "replicas=2", "--out", "out"];
    private readonly Workspace workspace = new();

    [Theory]
    [InlineData("deme --set smothing=1", "Did you mean 'smoothing'?")]
    [InlineData("deme --set width=1000000 --set height=1000000", "memory")]
    [InlineData("deme --threads 0", "--threads is 0")]
    [InlineData("deme --tiles 0", "from 1 to 1024")]
    [InlineData("deme --checkpoint-seconds NaN", "above 0")]
    [InlineData("deme --format xlsx", "csv or parquet")]
    [InlineData("deme --detach", "needs --server")]
    public async Task Bad_input_is_refused_with_nothing_written(string arguments, string message)
    {
        Assert.Contains(message, (await workspace.RunAsync(["run", .. arguments.Split(' ')])).Refused(), StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(workspace.Folder));
    }

    [Fact]
    public async Task A_folder_of_another_experiment_or_a_newer_format_is_refused_untouched_and_a_damaged_one_starts_again()
    {
        (await workspace.RunAsync(Small)).Succeeded();
        var (before, results) = (workspace.Hashes("out"), workspace.Promised("out"));
        Assert.Contains(
            "'seed' was 1 and is now 2", (await workspace.RunAsync([.. Small, "--set", "seed=2"])).Refused(), StringComparison.Ordinal);
        Assert.Contains(
            "'replicas' was 2",
            (await workspace.RunAsync("run", "birth-death", "--set", "steps=5", "--out", "out")).Refused(),
            StringComparison.Ordinal);
        Assert.Equal(before, workspace.Hashes("out"));

        using (var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf("out/state.db"))))
            database.Use(session => session.Execute("UPDATE sympatry_format SET version = 99"));
        before = workspace.Hashes("out");
        Assert.Contains("format version 99", (await workspace.RunAsync(Small)).Refused(), StringComparison.Ordinal);
        Assert.Equal(before, workspace.Hashes("out"));

        workspace.Write("out/state.db", new string('x', 5000));
        Assert.Contains("state.damaged.db", (await workspace.RunAsync(Small)).Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal(results, workspace.Promised("out"));
    }

    [Fact]
    public async Task A_run_never_replaces_files_in_a_folder_that_is_not_its_own()
    {
        workspace.Write("experiment.toml", "model = \"deme\" # my notes");
        Assert.Contains(
            "would replace its experiment.toml",
            (await workspace.RunAsync("run", "experiment.toml", "--out", ".")).Refused(),
            StringComparison.Ordinal);
        Assert.Equal(["experiment.toml"], workspace.Hashes(".").Keys);
    }

    [Theory]
    [InlineData("species.csv")]
    [InlineData("state.db")]
    [InlineData("provenance.json")]
    public async Task A_users_file_with_the_name_of_a_result_is_kept(string name)
    {
        workspace.Write($"out/{name}", "mine");
        Assert.Contains($"would replace its {name}", (await workspace.RunAsync(Small)).Refused(), StringComparison.Ordinal);
        Assert.Equal("mine", workspace.Read($"out/{name}"));
    }

    [Fact]
    public async Task A_folder_in_use_is_refused_while_a_run_elsewhere_goes_ahead_and_sigterm_saves_a_checkpoint()
    {
        string[] endless = ["run", "birth-death", "--set", "steps=1e12", "--out", "busy"];
        var first = workspace.Start(endless);
        await first.WaitForLineAsync("simulation");
        Assert.Contains("in use by another run", (await workspace.RunAsync(endless)).Refused(), StringComparison.Ordinal);
        (await workspace.RunAsync(Small)).Succeeded();

        first.Send(Signal.Term);
        var stopped = await first.WaitForExitAsync();
        Assert.Equal(143, stopped.ExitCode);
        Assert.Contains("Stopped after a checkpoint", stopped.Error, StringComparison.Ordinal);
        using var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf("busy/state.db")));
        Assert.NotEmpty(database.CheckpointSteps());
    }

    [Fact]
    public async Task A_full_disk_stops_the_run_with_a_message_and_it_resumes_once_there_is_room()
    {
        // A private mount namespace holds the small disk, so it needs no privilege and leaves nothing behind.
        Assert.SkipUnless(
            (await workspace.StartProgram("sh", "-c", "mkdir disk && unshare -rm mount -t tmpfs none disk")
                .WaitForExitAsync()).ExitCode == 0,
            "This system does not let a user mount a small disk.");
        const string Script = """
            run() { "$0" run deme --set width=256 --set steps=20 --set replicas=8 --quiet --out "$1"; echo "exit $?"; }
            mount -t tmpfs -o size=1m none disk
            run disk/out
            mount -o remount,size=100m disk
            run disk/out
            cp -r disk/out resumed
            run calm
            """;
        var outcome = await workspace.StartProgram("unshare", "-rm", "sh", "-c", Script, Workspace.Executable).WaitForExitAsync();
        Assert.Equal("exit 1\nexit 0\nexit 0\n", outcome.Output);
        Assert.Matches("^sympatry: The disk that holds .* is full. .* the same command carries on.\n$", outcome.Error);
        Assert.Equal(workspace.Promised("calm"), workspace.Promised("resumed"));
    }

    [Fact]
    public async Task Extinction_is_a_result()
    {
        (await workspace.RunAsync("run", "penna", "--set", "births=0", "--set", "steps=40", "--out", "out")).Succeeded();
        Assert.EndsWith("\n0,0,40,,0,0,0,0,,\n", workspace.Read("out/series.csv"), StringComparison.Ordinal);
    }

    public void Dispose() => workspace.Dispose();
}
