using System.Text.RegularExpressions;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Running;

/// <summary>Half-finished runs of 0.1.0, which took depths for fish and a no-data code for a density.</summary>
public sealed class MisreadInputTests : IDisposable
{
    private const int KeyColumns = 3;
    private const string Warning = "the run keeps the reading that it was computed with";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    // Where a method has changed since, the rows that are still those of 0.1.0 are the stored ones and each replica's start.
    [Theory]
    [InlineData("census", "wide-with-depth.csv", "birth-death --set steps=4000 --set record_every=1000", "0,0,0,|0,0,1000,|0,1,0,")]
    [InlineData("map", "nodata-255.asc", "deme --set steps=100000 --set record_every=25000", "0,0,0,|0,1,0,")]
    public async Task The_same_command_finishes_the_run_with_its_old_numbers_and_a_warning(
        string name, string input, string experiment, string equalRows)
    {
        var fixture = Path.Combine(Workspace.Repository, "tests", "fixtures", "format-1-misread", name);
        Directory.CreateDirectory(workspace.PathOf("old"));
        foreach (var file in (string[])["experiment.toml", "state.db", $"input-{input}"])
            File.Copy(Path.Combine(fixture, file), workspace.PathOf($"old/{file}"));
        workspace.Write(input, workspace.Read($"old/input-{input}"));

        string[] command = ["run", .. experiment.Split(' '), "--set", "replicas=2", "--set", $"initial={input}", "--out", "old"];
        Assert.Contains(Warning, (await workspace.RunAsync(command)).Succeeded().Error, StringComparison.Ordinal);

        Assert.InRange(Assert.Single(workspace.ResumedAt("old")), 0.001, 0.999);
        IEnumerable<string> Comparable(string path) => File.ReadLines(path)
            .Select(row => Regex.IsMatch(row, $"^(point|{equalRows})") ? row : string.Join(',', row.Split(',')[..KeyColumns]));
        Assert.Equal(Comparable(Path.Combine(fixture, "expected-series.csv")), Comparable(workspace.PathOf("old/series.csv")));
        if (name == "map")
            ResultBytes.AssertSameButForRoundOff(Path.Combine(fixture, "expected-series.csv"), workspace.PathOf("old/series.csv"));
        Assert.Contains(Warning, workspace.Read("old/report.html"), StringComparison.Ordinal);
        Assert.Contains(Warning, (await workspace.RunAsync("check", "old/experiment.toml")).Succeeded().Error, StringComparison.Ordinal);
    }
}
