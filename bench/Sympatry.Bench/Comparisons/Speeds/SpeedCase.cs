using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The same simulation for Sympatry and for a baseline. The benchmark chooses how long each of them runs.</summary>
/// <param name="Workload">An ensemble needs enough replicas to outlast a timing of a few seconds.</param>
/// <param name="BaselineCommand">
/// Gives the command for about so many steps in all. The baseline prints <c>ns_per_UNIT=</c>, for the workload's unit of work.
/// </param>
internal sealed record SpeedCase(Workload Workload, Func<long, string> BaselineCommand)
{
    /// <summary>The steps between a lone simulation's records, if not those of a run of five seconds.</summary>
    public long? RecordEvery { get; init; }
}

/// <summary>A row of the table, which meets its target if Sympatry is so many times as fast as the baseline.</summary>
internal sealed record SpeedRow(string Name, SpeedCase Case, double Target);

/// <summary>All that is timed of one model.</summary>
/// <param name="Draw">Draws a case from the model's sensible parameters. It uses no other source of chance.</param>
internal sealed record ModelSpeeds(string Model, SpeedRow[] Rows, Func<Random, SpeedCase>? Draw = null);
