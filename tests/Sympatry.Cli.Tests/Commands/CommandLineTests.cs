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
    [InlineData("check @flags", "@flags: there is no such file, example or model. 'sympatry examples' and 'sympatry models' list the names.")]
    public async Task A_wrong_command_line_gets_one_message_and_exit_code_2(string line, string message) =>
        Assert.Equal(message, (await workspace.RunAsync(line.Split(' '))).Refused());
}
