using System.CommandLine;
using Sympatry.Cli.Options;
using Sympatry.Cli.Output;
using Sympatry.Experiments;
using Sympatry.Experiments.Text;

namespace Sympatry.Cli.Commands;

internal static class ExamplesCommand
{
    public static Command Create()
    {
        var name = new Argument<string?>("NAME")
        {
            Description = "The example to print",
            HelpName = "NAME",
            Arity = ArgumentArity.ZeroOrOne,
        };
        name.CompletionSources.Add(_ => Examples.All.Select(example => example.Name));
        var command = new Command("examples", "List the bundled examples, or print one to start your own from.") { name };
        command.SetAction(parsed => Console.Out.Write(parsed.GetValue(name) is { } wanted ? TextOf(wanted) : List()));
        return command.WithExamples("sympatry examples", "sympatry examples condensation > mine.toml");
    }

    private static string List() => PlainTable.Format([.. Examples.All.Select(example => new[] { example.Name, example.Description })]);

    private static string TextOf(string name) => Examples.Find(name.ToLowerInvariant())?.Text ?? throw new BadInputException(
        $"There is no example {Wording.Quote(name)}. {Suggestions.For(name, [.. Examples.All.Select(example => example.Name)])}");
}
