using System.Text.Json;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Commands;

public sealed class LocateTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task A_search_that_is_killed_carries_on_and_brackets_the_transition()
    {
        var search = Words(
            "locate mean-field --set steps=200 --parameter competition --between 0:0.9 --observable g --threshold 0 --tolerance 1e-6");
        var first = workspace.Start(search);
        await first.WaitForLineAsync("Round 3");
        first.Dispose();

        var outcome = (await workspace.RunAsync(search)).Succeeded();

        var root = JsonDocument.Parse(outcome.Output).RootElement;
        double Number(string key) => root.GetProperty(key).GetDouble();
        Assert.Equal((0.5, 9), (Number("theory"), Number("rounds")));
        Assert.InRange(0.5, Number("low"), Number("high"));
        Assert.InRange(Number("high") - Number("low"), 1e-7, 1e-6);
        Assert.Equal(1 + 6 + (8 * 4), File.ReadAllLines(workspace.PathOf("results/mean-field-locate/summary.csv")).Length);
        Assert.True(File.Exists(workspace.PathOf("results/mean-field-locate/report.html")));

        // A kill just as the tables are being written again costs a look at round 1, but no simulation.
        Assert.DoesNotContain("Round 2", outcome.Error);
    }

    [Fact]
    public async Task An_interval_without_a_crossing_is_said_to_have_none_and_its_folder_is_guarded()
    {
        const string Search =
            "locate mean-field --set steps=200 --parameter competition --between 0:0.3 --observable g --threshold 0 --out out";

        var outcome = await workspace.RunAsync(Words($"{Search} --set replicas=2"));

        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("There is no crossing of 0 between competition = 0 and 0.3", outcome.Error);
        Assert.Contains("holds a different experiment", (await workspace.RunAsync(Words(Search))).Refused());
    }

    [Theory]
    [InlineData("deme --parameter alpha --between 0:1 --observable contrast", "Did you mean 'smoothing'?")]
    [InlineData("deme --parameter smoothing --between 2:1 --observable contrast", "LOW:HIGH")]
    [InlineData("deme --parameter width --between 1.5:9 --observable contrast", "whole number")]
    [InlineData("deme --parameter smoothing --between 0:1 --observable contrst", "Did you mean 'contrast'?")]
    [InlineData("deme --parameter smoothing --between 0:1 --observable contrast --tolerance 0", "above 0")]
    [InlineData("speciation --parameter competition --between 0:1 --observable selective", "--set candidates=")]
    public async Task A_bad_search_is_refused_with_nothing_written(string arguments, string advice)
    {
        Assert.Contains(advice, (await workspace.RunAsync(Words($"locate {arguments} --threshold 0.5"))).Refused());
        Assert.Empty(Directory.GetFileSystemEntries(workspace.Folder));
    }

    private static string[] Words(string command) => command.Split(' ');
}
