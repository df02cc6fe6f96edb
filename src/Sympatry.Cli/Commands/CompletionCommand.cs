using System.CommandLine;
using Sympatry.Cli.Options;

namespace Sympatry.Cli.Commands;

/// <summary>The scripts ask the program itself, through System.CommandLine's [suggest] directive, so they never go out of date.</summary>
internal static class CompletionCommand
{
    public static Command Create()
    {
        var shell = new Argument<string>("SHELL") { Description = "The shell to print the script for" };
        shell.AcceptOnlyFromAmong("bash", "zsh", "fish", "powershell");
        var command = new Command("completion", "Print a script that completes commands, options and names with Tab.") { shell };
        command.SetAction(parsed =>
        {
            var name = parsed.GetRequiredValue(shell);
            using var script =
                typeof(CompletionCommand).Assembly.GetManifestResourceStream($"sympatry.{(name == "powershell" ? "ps1" : name)}")!;
            using var output = Console.OpenStandardOutput();
            script.CopyTo(output);
        });
        return command.WithExamples(
            "eval \"$(sympatry completion bash)\"",
            "sympatry completion fish | source",
            "sympatry completion powershell | Out-String | Invoke-Expression");
    }
}
