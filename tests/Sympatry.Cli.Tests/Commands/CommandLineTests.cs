using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Commands;

public sealed class CommandLineTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("chek", "sympatry: unknown command 'chek'. Did you mean 'check'? See 'sympatry --help'.")]
    [InlineData("check", "sympatry check: EXPERIMENT is missing. See 'sympatry check --help'.")]
    [InlineData("check --swep a=1 deme", "sympatry check: unknown option '--swep'. Did you mean '--sweep'? See 'sympatry check --help'.")]
    [InlineData("run deme --tiles x", "sympatry run: --tiles is 'x', but it must be a whole number. See 'sympatry run --help'.")]
    [InlineData(
        "check @flags", "@flags: there is no such file, example or model. 'sympatry examples' and 'sympatry models' list the names.")]
    public async Task A_wrong_command_line_gets_one_message_and_exit_code_2(string line, string message) =>
        Assert.Equal(message, (await workspace.RunAsync(line.Split(' '))).Refused());

    [Fact]
    public async Task The_version_is_the_one_in_the_citation_file()
    {
        var version = (await workspace.RunAsync("--version")).Succeeded().Output.Trim().Split('+')[0];
        Assert.Contains($"version: {version}", File.ReadLines(Path.Combine(Workspace.Repository, "CITATION.cff")));
    }

    [Fact]
    public async Task The_help_of_every_command_ends_with_an_example_of_it()
    {
        var help = (await workspace.RunAsync()).Succeeded().Output.Split('\n');
        var commands = help.SkipWhile(line => line != "Commands:").Skip(1).TakeWhile(line => line != "")
            .Where(line => line[2] != ' ').Select(line => line.Split(' ')[2]).ToList();
        Assert.Contains("census", commands);
        foreach (var command in commands)
            Assert.Matches($"(?s)Examples:\n.*sympatry {command}", (await workspace.RunAsync(command, "--help")).Succeeded().Output);
    }

    // The libraries are left out of a copy of the program, so loading one would fail the command.
    [Fact]
    public async Task The_quick_commands_load_no_heavy_library()
    {
        string[] heavy = ["Akka", "ScottPlot", "Skia", "Spectre", "Parquet", "Npgsql", "Microsoft.Data", "Prometheus"];
        foreach (var file in new DirectoryInfo(AppContext.BaseDirectory).EnumerateFiles())
        {
            if (!heavy.Any(name => file.Name.StartsWith(name, StringComparison.Ordinal)))
                file.CopyTo(workspace.PathOf(file.Name));
        }
        var program = workspace.PathOf(Path.GetFileName(Workspace.Executable));
        foreach (var line in (string[])["--help", "examples", "check condensation"])
            Assert.NotEmpty((await workspace.StartProgram(program, line.Split(' ')).WaitForExitAsync()).Succeeded().Output);
    }

    [Theory]
    [InlineData("sympatry ce", "census")]
    [InlineData("sympatry check deme-l", "deme-logistic")]
    [InlineData("sympatry check bose --sw", "--sweep")]
    [InlineData("sympatry check bose --set se", "seed= selection_rate=")]
    public async Task Bash_completes_commands_names_options_and_keys(string line, string choices)
    {
        const string Script = """
            eval "$("$0" completion bash)"
            COMP_LINE=$1 COMP_POINT=${#1} _sympatry "$0" "${1##* }"
            echo "${COMPREPLY[*]}"
            """;
        var outcome = await workspace.StartProgram("bash", "-c", Script, Workspace.Executable, line).WaitForExitAsync();
        Assert.Equal(choices, outcome.Succeeded().Output.Trim());
    }
}
