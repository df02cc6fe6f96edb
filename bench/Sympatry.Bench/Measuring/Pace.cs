using System.Diagnostics;

namespace Sympatry.Bench.Measuring;

/// <summary>Steps a second of runs that are under way. Their start and end are left out, as a difference of two lengths would.</summary>
internal static class Pace
{
    private const int Turns = 6;
    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(1.5);

    /// <summary>Each side's mean pace. The machine's speed drifts within seconds, so the sides take short turns.</summary>
    public static double[] InTurns(params Func<double>[] sides)
    {
        var paces = new double[sides.Length];
        for (var turn = 0; turn < Turns * sides.Length; turn++)
            paces[turn % sides.Length] += sides[turn % sides.Length]() / Turns;
        return paces;
    }

    /// <summary>The summed pace of frozen runs over one turn, in which they work at the same time.</summary>
    public static double Of(params EndlessRun[] runs)
    {
        Array.ForEach(runs, run => run.Freeze(false));
        var paces = runs.Select(run => Task.Factory.StartNew(() => Over(run, Turn), TaskCreationOptions.LongRunning)).ToList();
        var sum = paces.Sum(pace => pace.Result);
        Array.ForEach(runs, run => run.Freeze(true));
        return sum;
    }

    public static double Of(Action step)
    {
        var (clock, steps) = (Stopwatch.StartNew(), 0);
        for (; clock.Elapsed < Turn; steps++)
            step();
        return steps / clock.Elapsed.TotalSeconds;
    }

    /// <summary>Steps are counted in lumps, so the clock starts and stops as one arrives.</summary>
    public static double Over(EndlessRun run, TimeSpan time)
    {
        var start = run.NextMove();
        var clock = Stopwatch.StartNew();
        Thread.Sleep(time);
        return (run.NextMove() - start) / clock.Elapsed.TotalSeconds;
    }
}
