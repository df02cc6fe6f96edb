using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cli.Tests.Running;

/// <summary>The half-finished results folders of each format, in tests/fixtures, go on to the bytes of a fresh run.</summary>
public sealed class FixtureTests : IDisposable
{
    private const string Search = "locate mean-field --set steps=40000 --set record_every=4000 "
        + "--parameter competition --between 0:0.9 --observable g --threshold 0 --tolerance 0.01";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("format-1/deme")]
    [InlineData("format-1/penna")]
    [InlineData("format-1/mean-field")]
    [InlineData("format-2/deme")]
    [InlineData("format-2/birth-death")]
    [InlineData("format-2/penna")]
    [InlineData("format-2/mean-field")]
    [InlineData("format-2/own-simulation")]
    [InlineData("format-2/own-lattice")]
    [InlineData("format-2/habitat")]
    [InlineData("format-2/lengthened-invasion", "run experiment.toml --set steps=30000")]
    [InlineData("format-2/locate", Search)]
    public async Task A_half_finished_run_in_each_format_resumes(string fixture, string command = "run experiment.toml")
    {
        await ResumeBesideFreshRunAsync(fixture, command);

        Assert.InRange(Assert.Single(workspace.ResumedAt("old")), 0.01, 0.99);
        if (fixture == "format-1/deme")
            workspace.AssertSameButForRoundOff("fresh", "old");
        else
            Assert.Equal(workspace.Promised("fresh"), workspace.Promised("old"));
    }

    [Fact]
    public async Task A_half_finished_fit_of_format_2_resumes()
    {
        await ResumeBesideFreshRunAsync("format-2/fit", "fit experiment.toml");

        // A fit has no provenance.json, so only the journal tells that its second round did not start from nothing.
        using var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf("old/state.db")));
        var journal = database.Use(session => session.Query("SELECT message FROM sympatry_journal", row => row.GetFieldValue<byte[]>(0)));
        Assert.InRange(Assert.Single(journal.Select(RunEvent.Parse).OfType<Restarted>()).Progress, 0.01, 0.99);
        Assert.Equal(workspace.Read("fresh/rounds.csv"), workspace.Read("old/rounds.csv"));
        Assert.Equal(workspace.Read("fresh/posterior.csv"), workspace.Read("old/posterior.csv"));
    }

    private async Task ResumeBesideFreshRunAsync(string fixture, string command)
    {
        var source = Path.Combine(Workspace.Repository, "tests", "fixtures", fixture);
        foreach (var file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            var name = Path.GetRelativePath(source, file);
            Directory.CreateDirectory(Path.GetDirectoryName(workspace.PathOf($"old/{name}"))!);
            File.Copy(file, workspace.PathOf($"old/{name}"));
            if (name == Path.GetFileName(file) && Path.GetExtension(file) != ".db")
                File.Copy(file, workspace.PathOf(name));
        }

        var fresh = workspace.RunAsync([.. command.Split(' '), "--out", "fresh"]);
        var resumed = await workspace.RunAsync([.. command.Split(' '), "--out", "old"]);
        (await fresh).Succeeded();
        resumed.Succeeded();
        Assert.DoesNotMatch("damaged|Round 1:", resumed.Error);
    }
}
