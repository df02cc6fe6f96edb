using System.CommandLine;
using Sympatry.Experiments;
using Sympatry.Models;

namespace Sympatry.Cli.Options;

/// <summary>EXPERIMENT, <c>--set</c> and <c>--sweep</c>, as every command that takes an experiment has them.</summary>
internal sealed class ExperimentOptions
{
    private readonly Argument<string> experiment = new("EXPERIMENT")
    {
        Description = "An experiment file, the name of an example, or the name of a model",
    };

    private readonly Option<string[]> sets = new("--set")
    {
        Description = "Set a parameter or a top-level key, such as steps. May repeat.",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<string[]> sweeps = new("--sweep")
    {
        Description = "Sweep a parameter over a list, or over FROM:TO:STEP. May repeat.",
        HelpName = "KEY=a,b,c",
    };

    public void AddTo(Command command)
    {
        command.Arguments.Add(experiment);
        command.Options.Add(sets);
        command.Options.Add(sweeps);
    }

    /// <summary>Loads the experiment. Its <see cref="Experiment.Readings"/> say how its input files were read.</summary>
    public Experiment Load(ParseResult parsed) => ExperimentLoader.LoadNamed(
        parsed.GetRequiredValue(experiment), parsed.GetValue(sets) ?? [], parsed.GetValue(sweeps) ?? [], ModelCatalog.All);
}
