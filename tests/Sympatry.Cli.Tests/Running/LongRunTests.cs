using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cli.Tests.Running;

public sealed class LongRunTests : IDisposable
{
    private const string OwnModel = """
        public class Walk : Simulation
        {
            [Parameter] double speed = 1;
            [Parameter] double drag = 1;
            [Parameter(CanChange = false)] double origin = 0;
            [NotSaved] double stride;
            double friction;
            [Observable] double position;

            public override void Prepare()
            {
                stride = 2 * speed;
                friction = drag;
            }

            public override void Start() => position = origin;

            public override void Step() => position += stride / friction;
        }
        """;

    private readonly Workspace workspace = new();

    [Theory]
    [InlineData("deme --set width=200 --set p.after=50 --set p.smoothing=0.5", 100, 5003)]
    [InlineData("birth-death --set beta=2", 2000, 20_003)]
    [InlineData("penna --set shards=4", 500, 5003)]
    [InlineData("mean-field --set competition=0.5 --set exchange=1e-9", 200_000, 5_000_003)]
    [InlineData("ising.cs --set size=64", 100, 10_003)]
    public async Task A_lengthened_run_that_is_killed_on_the_way_ends_as_a_fresh_run_of_its_experiment(string model, int steps, int more)
    {
        if (model.StartsWith("ising", StringComparison.Ordinal))
            File.Copy(Path.Combine(Workspace.Repository, "examples", "ising.cs"), workspace.PathOf("ising.cs"));
        (await RunAsync($"run {model} --set steps={steps} --set record_every=20 --out out --tiles 2")).Succeeded();
        var longer = $"run {model} --set steps={more} --out out";
        var killed = workspace.Start($"{longer} --tiles 3 --checkpoint-seconds 0.02".Split(' '));
        await Eventually.TrueAsync(() => killed.HasExited || HasCheckpoint(), () => $"a checkpoint from {killed}");
        killed.Send(Signal.Kill);
        await killed.WaitForExitAsync();

        (await RunAsync($"{longer} --threads 1")).Succeeded();
        var resolved = workspace.Read("out/experiment.toml");
        Assert.Contains("record_every = 20\n", resolved, StringComparison.Ordinal);
        Assert.Contains($"snapshots = [{steps}, {more}]\n", resolved, StringComparison.Ordinal);
        await AssertEqualsFreshAsync();

        // Of the shorter run nothing is left but, until its purge, its entry in the journal.
        using var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf("out/state.db")));
        Assert.Single(database.Use(session => session.Query("SELECT DISTINCT run FROM sympatry_records", row => row.GetString(0))));
    }

    [Theory]
    [InlineData("deme", 60_001)]
    [InlineData("penna", 30_001)]
    [InlineData("mean-field", 1_500_001)]
    public async Task A_run_in_the_first_format_is_lengthened(string model, int steps)
    {
        Directory.CreateDirectory(workspace.PathOf("out"));
        foreach (var file in Directory.GetFiles(Path.Combine(Workspace.Repository, "tests", "fixtures", "format-1", model)))
            File.Copy(file, workspace.PathOf($"out/{Path.GetFileName(file)}"));
        (await RunAsync($"run out/experiment.toml --set steps={steps} --out out")).Succeeded();
        if (model != "deme")
        {
            await AssertEqualsFreshAsync();
            return;
        }
        (await RunAsync("run out/experiment.toml --out fresh")).Succeeded();
        workspace.AssertSameButForRoundOff("fresh", "out");
    }

    [Fact]
    public async Task A_shorter_run_another_past_or_a_bad_period_leaves_the_folder_as_it_is()
    {
        (await RunAsync("run birth-death --set steps=20 --out out")).Succeeded();
        var before = workspace.Hashes("out");
        (string Flags, string Message)[] cases =
        [
            ("--set steps=19", "'steps' was 20 and is now 19"),
            ("--set steps=30 --set q.after=19 --set q.beta=2", "the period 'q' would change the past"),
            ("--set steps=30 --set q.after=20 --set q.beta=2 --set r.after=25 --set r.beta=3", "the periods 'q' and 'r' overlap"),
            ("--set steps=30 --set q.after=20 --set q.individuals=5", "'individuals', which cannot change"),
        ];
        foreach (var (flags, message) in cases)
            Assert.Contains(message, (await RunAsync($"run birth-death --out out {flags}")).Refused(), StringComparison.Ordinal);
        Assert.Equal(before, workspace.Hashes("out"));
    }

    [Fact]
    public async Task A_lengthening_that_went_too_far_is_given_up_only_when_the_user_says_so()
    {
        (await RunAsync("run birth-death --set steps=20 --out out")).Succeeded();
        var endless = workspace.Start("run birth-death --set steps=1e9 --set record_every=1000 --out out".Split(' '));
        await endless.WaitForLineAsync("simulation");
        endless.Send(Signal.Term);
        await endless.WaitForExitAsync();

        Assert.Contains("add --abandon", (await RunAsync("run birth-death --set steps=30 --out out")).Refused(), StringComparison.Ordinal);
        (await RunAsync("run birth-death --set steps=30 --out out --abandon")).Succeeded();
        Assert.Contains("snapshots = [20, 30]\n", workspace.Read("out/experiment.toml"), StringComparison.Ordinal);
        await AssertEqualsFreshAsync();
        var shorter = await RunAsync("run birth-death --set steps=20 --out out --abandon");
        Assert.Contains("only be lengthened", shorter.Refused(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_users_model_is_prepared_again_with_a_periods_values_unless_they_shape_its_state()
    {
        workspace.Write("walk.cs", OwnModel);
        (await RunAsync("run walk.cs --set steps=4 --set p.after=1 --set p.until=3 --set p.speed=10 --out out")).Succeeded();
        Assert.Equal(
            "point,replica,step,position,current_speed\n0,0,0,0,1\n0,0,1,2,1\n0,0,2,22,10\n0,0,3,42,10\n0,0,4,44,1\n",
            workspace.Read("out/series.csv"));

        (string Line, string Message)[] cases =
        [
            ("walk.cs --set p.origin=1", "'origin', which cannot change"),
            ("walk.cs --set p.speed=2 --set p.drag=2", "'drag', which cannot change during a run: it changes the saved state"),
            ("ising --set p.temperature=1 --set p.size=7", "'size', which cannot change during a run: it changes the lattice's shape"),
        ];
        foreach (var (line, message) in cases)
            Assert.Contains(message, (await RunAsync($"check {line} --set p.after=1")).Refused(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Staircases_are_drawn_as_a_loop_and_the_theory_is_that_of_the_last_step()
    {
        workspace.Write("loop.toml", """
            model = "mean-field"
            steps = 1000
            periods.up = { until = 500, competition = { from = 0.2, to = 1, step = 0.2 } }
            periods.down = { after = 500, competition = { from = 0.8, to = 0, step = 0.2 } }
            """);
        (await RunAsync("run loop.toml --out out")).Succeeded();
        Assert.Contains(",0.0320634", workspace.Read("out/summary.csv"), StringComparison.Ordinal);
        var report = workspace.Read("out/report.html");
        Assert.Contains("figures/staircase-competition.svg", report, StringComparison.Ordinal);
        Assert.Contains("The periods are shaded.", report, StringComparison.Ordinal);
    }

    public void Dispose() => workspace.Dispose();

    private Task<Outcome> RunAsync(string line) => workspace.RunAsync(line.Split(' '));

    private async Task AssertEqualsFreshAsync()
    {
        (await RunAsync("run out/experiment.toml --out fresh")).Succeeded();
        Assert.Equal(workspace.Promised("fresh"), workspace.Promised("out"));
    }

    private bool HasCheckpoint()
    {
        using var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf("out/state.db")));
        return database.CheckpointSteps().Any();
    }
}
