namespace Sympatry.Bench.Measuring;

/// <summary>One number from one round. A measurement without a target is there to explain another.</summary>
internal sealed record Measurement(string Label, double Value, string Target = "");

/// <summary>A benchmark, which prints one row of the table for each of its measurements.</summary>
/// <param name="RunRound">Runs every side once, so that a machine whose speed drifts treats them alike.</param>
internal sealed record Comparison(string Name, Func<Measurement[]> RunRound)
{
    /// <summary>Whether one round is all, since it repeats its own measurements.</summary>
    public bool RunsOnce { get; init; }

    /// <summary>Whether it runs only when the end of its name is asked for, as in "penna, draw 7".</summary>
    public bool IsOptional { get; init; }

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    public bool IsChosenBy(string[] words) => IsOptional
        ? words.Any(word => Name.EndsWith($", {word}", StringComparison.OrdinalIgnoreCase))
        : words.Length == 0 || words.Any(word => Name.Contains(word, StringComparison.OrdinalIgnoreCase));

    public void Print(int rounds)
    {
        var measurements = Enumerable.Range(0, RunsOnce ? 1 : rounds).SelectMany(_ => RunRound());
        foreach (var row in measurements.GroupBy(measurement => measurement.Label))
        {
            var values = row.Select(measurement => measurement.Value).Order().ToArray();
            var range = $"{Format(values[0])} to {Format(values[^1])}";
            Console.WriteLine($"| {Name}: {row.Key} | {Format(Median(values))} | {range} | {row.First().Target} |");
        }
    }

    private static string Format(double value) => Math.Abs(value) >= 100 ? $"{value:0}" : $"{value:G3}";
}
