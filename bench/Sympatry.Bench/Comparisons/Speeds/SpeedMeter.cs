using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>Nanoseconds for a unit of work, from one round.</summary>
internal sealed record SpeedTimes(double Sympatry, double SympatryWithAvx2, double Baseline)
{
    public double Ratio => Baseline / Sympatry;

    public double RatioWithAvx2 => Baseline / SympatryWithAvx2;
}

/// <summary>Times cases on two nodes, one of them without AVX-512, and runs the baseline between the two.</summary>
internal sealed class SpeedMeter(Launcher launcher) : IDisposable
{
    // By default a run records a thousand steps. A lone simulation records as a run of five seconds would.
    private const double SecondsBetweenRecords = 0.005;
    private const long RarelyRecorded = 1_000_000;

    // A baseline's first run is this much shorter than Sympatry's, in steps, since it may be that much slower.
    private const double MaxExpectedRatio = 20;
    private const long MinBaselineSteps = 2;
    private const double MinShareOfDuration = 0.4;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(0.2);

    private readonly Lazy<TimingNode> node = new(() => new TimingNode(launcher, withoutAvx512: false));
    private readonly Lazy<TimingNode> nodeWithAvx2 = new(() => new TimingNode(launcher, withoutAvx512: true));
    private readonly Dictionary<SpeedCase, double> secondsPerStep = [];
    private readonly Dictionary<SpeedCase, double> baselineSecondsPerStep = [];
    private readonly HashSet<string> warmModels = [];

    /// <param name="duration">For how long each of the three is timed.</param>
    public SpeedTimes Measure(SpeedCase speedCase, TimeSpan duration)
    {
        var workload = speedCase.Workload;
        if (!secondsPerStep.ContainsKey(speedCase))
            secondsPerStep[speedCase] = Try(workload);
        var recordEvery = speedCase.RecordEvery ?? (long)Math.Max(1, SecondsBetweenRecords / secondsPerStep[speedCase]);
        var experiment = workload.EndlessExperiment(recordEvery);

        var timed = node.Value.Time(experiment, workload.LongSteps, WarmUp, duration);
        var baseline = BaselineNanoseconds(speedCase, duration);
        var timedWithAvx2 = nodeWithAvx2.Value.Time(experiment, workload.LongSteps, WarmUp, duration);

        var workBetween = workload.WorkBetweenSteps(Math.Max(timed.To, timedWithAvx2.To));
        double Nanoseconds(TimedSteps steps) => 1e9 * steps.Seconds / workBetween(steps.From, steps.To);
        return new(Nanoseconds(timed), Nanoseconds(timedWithAvx2), baseline);
    }

    public void Dispose()
    {
        foreach (var started in new[] { node, nodeWithAvx2 }.Where(each => each.IsValueCreated))
            started.Value.Dispose();
    }

    /// <summary>The rough time of a step, from a short run. A model's first one also has both nodes compile its code.</summary>
    private double Try(Workload workload)
    {
        var experiment = workload.EndlessExperiment(RarelyRecorded);
        if (warmModels.Add(workload.Model))
        {
            foreach (var cold in new[] { node, nodeWithAvx2 })
                cold.Value.Time(workload.EndlessExperiment(recordEvery: 100), settlingSteps: 0, WarmUp, TimeSpan.FromSeconds(1));
        }
        return node.Value.Time(experiment, settlingSteps: 0, warmUp: TimeSpan.Zero, duration: TimeSpan.Zero).SecondsPerStep;
    }

    /// <summary>The time that a baseline reports for its own inner loop. A run that turns out too short only sizes the next.</summary>
    private double BaselineNanoseconds(SpeedCase speedCase, TimeSpan duration)
    {
        while (true)
        {
            var expected = baselineSecondsPerStep.GetValueOrDefault(speedCase, MaxExpectedRatio * secondsPerStep[speedCase]);
            var steps = Math.Max(MinBaselineSteps, (long)Math.Ceiling(duration.TotalSeconds / expected));
            var words = speedCase.BaselineCommand(steps).Split(' ', 2);
            using var baseline = launcher.Start(program: words[0], arguments: words[1]);
            baseline.WaitForSuccess();
            var nanoseconds = ChildProcess.NumberAfter(@"ns_per_\w+=", baseline.Output)
                ?? throw new InvalidOperationException($"{words[0]} {words[1]} printed no time: {baseline.Output}");

            baselineSecondsPerStep[speedCase] = 1e-9 * nanoseconds * speedCase.Workload.WorkPerStep;
            if (steps * baselineSecondsPerStep[speedCase] >= MinShareOfDuration * duration.TotalSeconds)
                return nanoseconds;
        }
    }
}
