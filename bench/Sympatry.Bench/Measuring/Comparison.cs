namespace Sympatry.Bench.Measuring;

/// <summary>One figure from one round. Without a target it is there to explain another.</summary>
internal sealed record Figure(string Label, double Value, string Target = "");

/// <param name="Round">Runs every side once, so that a machine whose speed drifts treats them alike.</param>
internal sealed record Comparison(string Name, Func<Figure[]> Round)
{
    public void Print(int rounds)
    {
        foreach (var same in Enumerable.Range(0, rounds).SelectMany(_ => Round()).GroupBy(figure => figure.Label))
        {
            var values = same.Select(figure => figure.Value).Order().ToArray();
            var median = (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
            Console.WriteLine($"| {Name}: {same.Key} | {Text(median)} | {Text(values[0])} to {Text(values[^1])} | {same.First().Target} |");
        }
    }

    private static string Text(double value) => Math.Abs(value) >= 100 ? $"{value:0}" : $"{value:G3}";
}
