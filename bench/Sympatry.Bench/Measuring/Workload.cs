using System.Globalization;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models;

namespace Sympatry.Bench.Measuring;

/// <summary>A model and its settings. Its unit of work is a site and step, an event, or an individual and step.</summary>
/// <param name="WorkPerStep">Units of work in a step. For penna it is the capacity, of which the population fills a share.</param>
/// <param name="LongSteps">The length of each of several replicas. A lone simulation has settled after so many steps.</param>
internal sealed record Workload(string Model, (string Key, Value Value)[] Settings, double WorkPerStep, long LongSteps, int Replicas = 1)
{
    private const double EventsPerIndividualAndStep = 4;

    /// <summary>The settings, as in <c>beta=inf kernel=gaussian</c>.</summary>
    public string SettingsText => string.Join(' ', Settings.Select(each => $"{each.Key}={each.Value}"));

    public string Arguments =>
        string.Join(" --set ", [Model, $"replicas={Replicas}", .. Settings.Select(each => $"{each.Key}={each.Value}")]);

    /// <summary>Arguments for a run that outlasts any measurement: many replicas, or one that never ends.</summary>
    /// <remarks>The one that never ends records as often as a run of <see cref="LongSteps"/> would.</remarks>
    public string EndlessArguments => Replicas > 1
        ? $"{Arguments} --set steps={LongSteps}"
        : $"{Arguments} --set steps=1e9 --set record_every={Math.Max(1, LongSteps / 1000)}";

    public static Workload Of(string model, double workPerStep, long steps = 0) => new(model, [], workPerStep, steps);

    public static Workload Deme(int side, double smoothing, long steps = 0, int genotypes = 1) => Of("deme", (double)side * side, steps)
        .With("width", side).With("height", side).With("smoothing", smoothing).With("genotypes", genotypes);

    public static Workload BirthDeath(int individuals, double beta, long steps = 0) =>
        Of("birth-death", EventsPerIndividualAndStep * individuals, steps).With("individuals", individuals).With("beta", beta);

    public static Workload Penna(int capacity, double competition, long steps = 0, int shards = 1) =>
        Of("penna", capacity, steps).With("capacity", capacity).With("competition", competition).With("shards", shards);

    public Workload With(string key, double number) => With(key, new NumberValue(number));

    public Workload With(string key, string text) => With(key, new TextValue(text));

    public Workload With(string key, Value value) => this with { Settings = [.. Settings.Where(each => each.Key != key), (key, value)] };

    /// <summary>The experiment of <see cref="EndlessArguments"/>, with a lone simulation recording as often as it is told.</summary>
    public string EndlessExperiment(long recordEvery)
    {
        var length = Replicas > 1 ? $"steps = {LongSteps}" : $"steps = 1_000_000_000\nrecord_every = {recordEvery}";
        var parameters = Settings.Select(each => each.Value is TextValue ? $"{each.Key} = \"{each.Value}\"" : $"{each.Key} = {each.Value}");
        return string.Join('\n', [$"model = \"{Model}\"", $"replicas = {Replicas}", length, "[parameters]", .. parameters]);
    }

    /// <summary>Gives the units of work between any two steps up to the last. For penna, it makes those steps again.</summary>
    public Func<long, long, double> WorkBetweenSteps(long lastStep)
    {
        if (Model != "penna")
            return (from, to) => WorkPerStep * (to - from);
        List<double> doneBy = [0];
        for (var replica = 0; doneBy.Count <= lastStep; replica++)
        {
            using var kernel = StartKernel(replica);
            for (var step = 0; step < (Replicas > 1 ? LongSteps : lastStep); step++)
            {
                doneBy.Add(doneBy[^1] + (WorkPerStep * kernel.Observe()["population"]));
                kernel.Advance();
            }
        }
        return (from, to) => doneBy[(int)to] - doneBy[(int)from];
    }

    /// <summary>For each recorded step, the share of <see cref="WorkPerStep"/> that was there to work on.</summary>
    public IEnumerable<double> Occupancies(string resultsFolder)
    {
        if (Model != "penna")
            return [1];
        var rows = File.ReadAllLines(Path.Combine(resultsFolder, "series.csv")).Select(line => line.Split(',')).ToList();
        var column = Array.IndexOf(rows[0], "population");
        return rows.Skip(1).Select(row => double.Parse(row[column], CultureInfo.InvariantCulture));
    }

    /// <summary>The same simulation with no actor, record or checkpoint.</summary>
    public LocalSimulation StartKernel(int replica = 0)
    {
        var model = ModelCatalog.All.Single(each => each.Name == Model);
        var values = ParameterValues.Defaults(model);
        foreach (var (key, value) in Settings)
            values = values.With(key, value);
        return LocalSimulation.Start(model, values, replica);
    }
}
