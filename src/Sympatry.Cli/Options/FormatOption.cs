using System.CommandLine;
using Sympatry.Experiments;
using Sympatry.Experiments.Text;

namespace Sympatry.Cli.Options;

internal sealed class FormatOption
{
    private readonly Option<string> format = new("--format")
    {
        Description = "parquet adds a Parquet copy of each table [default: csv]",
        HelpName = "csv|parquet",
    };

    public void AddTo(Command command) => command.Options.Add(format);

    public bool WantsParquet(ParseResult parsed) => parsed.GetValue(format)?.ToLowerInvariant() switch
    {
        null or "csv" => false,
        "parquet" => true,
        var other => throw new BadInputException($"--format is {Wording.Quote(other)}, but it must be csv or parquet."),
    };
}
