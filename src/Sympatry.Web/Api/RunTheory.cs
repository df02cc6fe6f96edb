using System.Collections.Concurrent;
using System.Diagnostics;
using Sympatry.Cluster.Status;
using Sympatry.Experiments;
using Sympatry.Models.Theories;
using Sympatry.Results.Tables;

namespace Sympatry.Web.Api;

/// <summary>The theories of the runs that were looked at last.</summary>
internal sealed class RunTheories
{
    private readonly Recent<RunTheory> runs = new();

    public RunTheory Of(string id, Experiment experiment) => runs.GetOrAdd(id, () => new RunTheory(experiment));
}

/// <summary>The theory of a run's order parameter. Each point is solved once, since solvers take time from the run that is watched.</summary>
internal sealed class RunTheory(Experiment experiment)
{
    private const int MostRemembered = 20_000;

    // Fitting again may take about 1% of a thread.
    private const int RestPerFit = 100;

    private static readonly TimeSpan SolvingTime = TimeSpan.FromSeconds(2);

    private readonly Lock gate = new();
    private readonly int column = experiment.Model.TheoryColumns.ToList().FindIndex(each => each.Predicts == experiment.Model.OrderParameter);
    private Fit fit = new(new TheoryCells(experiment.Model, []), 0);

    /// <summary>The column of the theory that stands beside the order parameter, if one does.</summary>
    public string? Name => column < 0 ? null : experiment.Model.TheoryColumns[column].Name;

    /// <summary>
    /// A function from a point's number to its theory, or NaN. It solves new points for a bounded time, and leaves the rest to the next call.
    /// </summary>
    public Func<int, double> Given(RunDetail detail)
    {
        if (column < 0)
            return _ => double.NaN;
        var current = Refit(detail);
        var started = Stopwatch.GetTimestamp();
        return point =>
        {
            if (current.Values.TryGetValue(point, out var value))
                return value;
            lock (gate)
                return Stopwatch.GetElapsedTime(started) > SolvingTime ? double.NaN : current.Values.GetOrAdd(point, Solve, current);
        };
    }

    private double Solve(int point, Fit current)
    {
        var started = Stopwatch.GetTimestamp();
        var value = current.Cells.At(experiment.PointAt(point).Values).Values[column];
        current.Cost += Stopwatch.GetElapsedTime(started);
        return value;
    }

    private Fit Refit(RunDetail detail)
    {
        lock (gate)
        {
            var done = detail.Status.SimulationsDone;
            var due = fit.Age > fit.Cost * RestPerFit || detail.Status.State != RunState.Running;
            if (experiment.Model.FitsTheory && done != fit.SimulationsDone && due)
                fit = new Fit(new TheoryCells(experiment.Model, detail.Points.Select(MeansOf)), done);
            else if (fit.Values.Count > MostRemembered)
                fit.Values.Clear();
            return fit;
        }
    }

    private PointMeans MeansOf(PointAggregate point) =>
        new(experiment.PointAt(point.Point).Values, new Dictionary<string, double> { [experiment.Model.OrderParameter] = point.Mean });

    private sealed class Fit(TheoryCells cells, int simulationsDone)
    {
        private readonly long made = Stopwatch.GetTimestamp();

        public TheoryCells Cells => cells;

        public int SimulationsDone => simulationsDone;

        public ConcurrentDictionary<int, double> Values { get; } = [];

        public TimeSpan Cost { get; set; }

        public TimeSpan Age => Stopwatch.GetElapsedTime(made);
    }
}
