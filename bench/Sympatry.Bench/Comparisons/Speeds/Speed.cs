using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>One thread of the installed command against one thread of a baseline.</summary>
internal static class Speed
{
    private const int Draws = 30;
    private const double DrawTarget = 1;

    // The least of many brief timings is partly bad luck, so the worst few draws are timed again like any row.
    private const int RetimedDraws = 2;

    private static readonly TimeSpan RowDuration = TimeSpan.FromSeconds(0.8);
    private static readonly TimeSpan DrawDuration = TimeSpan.FromSeconds(0.25);

    private static readonly ModelSpeeds[] Models =
        [DemeSpeeds.All, BirthDeathSpeeds.All, PennaSpeeds.All, MeanFieldSpeeds.All, UserModelSpeeds.All];

    /// <summary>Its nodes end with the enumeration, so run each comparison before taking the next.</summary>
    public static IEnumerable<Comparison> All(Launcher launcher, int rounds)
    {
        using var meter = new SpeedMeter(launcher);
        foreach (var (model, rows, draw) in Models)
        {
            foreach (var row in rows)
                yield return Row(meter, $"speed, {model}, {row.Name}", row.Case, row.Target);
            if (draw is null)
                continue;

            // One generator makes all the draws, since those of neighbouring seeds are alike.
            var random = new Random(Seed: 1);
            var cases = Enumerable.Range(0, Draws).Select(_ => draw(random)).ToArray();
            yield return new($"speed, {model}, {Draws} draws", () => Worst(meter, model, cases, rounds)) { RunsOnce = true };
            for (var index = 0; index < Draws; index++)
                yield return Row(meter, $"speed, {model}, draw {index + 1}", cases[index], DrawTarget) with { IsOptional = true };
        }
    }

    private static Comparison Row(SpeedMeter meter, string name, SpeedCase speedCase, double target) => new(name, () =>
    {
        var times = meter.Measure(speedCase, RowDuration);
        return
        [
            new("times faster", times.Ratio, $"≥ {target}"),
            new("times faster with AVX2", times.RatioWithAvx2, $"≥ {target}"),
            new("ns", times.Sympatry),
            new("ns with AVX2", times.SympatryWithAvx2),
            new("baseline ns", times.Baseline),
        ];
    });

    private static Measurement[] Worst(SpeedMeter meter, string model, SpeedCase[] cases, int rounds)
    {
        string Describe(int index) => $"draw {index + 1} ({cases[index].Workload.SettingsText})";

        var brief = new SpeedTimes[cases.Length];
        for (var index = 0; index < cases.Length; index++)
        {
            brief[index] = meter.Measure(cases[index], DrawDuration);
            Console.Error.WriteLine($"{model}, {Describe(index)}: {brief[index].Ratio:G3}, with AVX2 {brief[index].RatioWithAvx2:G3}");
        }

        IEnumerable<int> Slowest(Func<SpeedTimes, double> ratio) =>
            Enumerable.Range(0, cases.Length).OrderBy(index => ratio(brief[index])).Take(RetimedDraws);
        var retimed = Slowest(times => times.Ratio).Union(Slowest(times => times.RatioWithAvx2)).ToDictionary(
            index => index, index => Enumerable.Range(0, rounds).Select(_ => meter.Measure(cases[index], RowDuration)).ToArray());

        IEnumerable<Measurement> Summary(string label, Func<SpeedTimes, double> ratio)
        {
            var (index, timings) = retimed.MinBy(draw => Comparison.Median(draw.Value.Select(ratio)));
            return timings.Select(times => new Measurement($"{label}, the worst, {Describe(index)}", ratio(times), $"≥ {DrawTarget}"))
                .Concat(brief.Select(times => new Measurement($"{label}, all draws", ratio(times))));
        }
        return [.. Summary("times faster", times => times.Ratio), .. Summary("times faster with AVX2", times => times.RatioWithAvx2)];
    }
}
