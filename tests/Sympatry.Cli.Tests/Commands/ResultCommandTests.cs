using System.Text.Json;
using Sympatry.Cli.Commands;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Results.Verifying;

namespace Sympatry.Cli.Tests.Commands;

public sealed class ResultCommandTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task Theory_prints_a_row_a_point_and_writes_nothing()
    {
        var outcome = await workspace.RunAsync("theory", "mean-field", "--sweep", "competition=0.5,0.51");

        var lines = outcome.Succeeded().Output.Split('\n');
        Assert.Equal("point,competition,p1,pi,f,g,g_simplified,relaxation_rate", lines[0]);
        Assert.Equal("0,0.5,0.5,0.5,0.25,0,0,0.003", lines[1]);
        Assert.StartsWith("1,0.51,0.904854618,0.09424954", lines[2]);
        Assert.Empty(Directory.GetFileSystemEntries(workspace.Folder));
    }

    [Fact]
    public async Task Theory_with_nothing_to_fit_leaves_empty_cells_and_points_to_the_mean_field()
    {
        var outcome = (await workspace.RunAsync("theory", "penna")).Succeeded();

        Assert.EndsWith("\n0,,,,\n", outcome.Output);
        Assert.Contains("mean-field", outcome.Error);
    }

    [Fact]
    public async Task Report_refuses_a_folder_without_results() =>
        Assert.Contains("there is no experiment.toml here", (await workspace.RunAsync("report", ".")).Refused());

    [Fact]
    public async Task A_machine_without_fonts_or_fontconfig_draws_the_same_figures()
    {
        // The command runs in a mount namespace of its own, where empty folders lie over the system's fonts.
        const string Hide =
            "for d in /usr/share/fonts /usr/local/share/fonts /etc/fonts; do [ ! -d $d ] || mount -t tmpfs none $d || exit 1; done";
        Task<Outcome> WithoutFonts(string command) =>
            workspace.StartProgram("/bin/sh", "-c", $"unshare -rm sh -c '{Hide}; {command}' \"$0\"", Workspace.Executable)
                .WaitForExitAsync();
        Assert.SkipUnless(OperatingSystem.IsLinux() && (await WithoutFonts("true")).ExitCode == 0, "No mount namespace can be made.");
        (await workspace.RunAsync("run", "mean-field", "--set", "steps=10", "--sweep", "competition=0,1", "--out", "out")).Succeeded();
        var figures = Directory.GetFiles(workspace.PathOf("out/figures")).ToDictionary(path => path, File.ReadAllBytes);
        Directory.Delete(workspace.PathOf("out/figures"), recursive: true);

        var outcome = await WithoutFonts("\"$0\" report out");

        Assert.Equal("", outcome.Succeeded().Error);
        Assert.Contains("out/figures/order-parameter.png\n", outcome.Output);
        Assert.All(figures, figure => Assert.Equal(figure.Value, File.ReadAllBytes(figure.Key)));
    }

    [Fact]
    public async Task Verify_checks_the_models_that_it_is_given()
    {
        var root = JsonDocument.Parse((await workspace.RunAsync("verify", "mean-field", "--json")).Succeeded().Output).RootElement;

        Assert.True(root.GetProperty("passed").GetBoolean());
        var checks = root.GetProperty("checks").EnumerateArray();
        Assert.Equal(["mean-field"], checks.Select(check => check.GetProperty("model").ToString()).Distinct());
        Assert.Contains("Did you mean 'penna'?", (await workspace.RunAsync("verify", "pena")).Refused());
    }

    [Fact]
    public void Verify_prints_each_finding_and_exits_1_on_a_miss()
    {
        using var output = new StringWriter { NewLine = "\n" };

        var exitCode = VerifyCommand.Print(
            new Verification([new("deme", "Growth", [new("near", 1, 1.05, 0.1), new("far", 1, 2, 0.1)])]), output);

        Assert.Equal(1, exitCode);
        Assert.Equal(
            """
            deme: Growth
              quantity  expected  measured  tolerance  verdict
              near      1         1.05      0.1        pass
              far       1         2         0.1        MISS

            1 of 1 checks missed.

            """,
            output.ToString());
    }
}
