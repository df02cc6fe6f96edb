using Sympatry.Models.BirthDeath.Theory;
using Sympatry.Models.Figures;

namespace Sympatry.Models.BirthDeath;

internal static class BirthDeathFigures
{
    private const int MostPoints = 4, FitnessBins = 40;

    public static IEnumerable<Figure> Of(IRunData run)
    {
        var points = run.Sample(MostPoints);
        if (DominanceInTime(points) is { } history)
            yield return history;
        if (run.SnapshotSteps.Count == 0)
            yield break;
        var step = run.SnapshotSteps[^1];
        var samples = points.Select(point => new Sample(point, step)).Where(sample => sample.Replicas > 0).ToList();
        if (samples.Count == 0)
            yield break;
        yield return new Figure(
            "fitness-distribution",
            $"Individuals by the fitness of their species, at step {step}. Points are means over the replicas, with their standard errors. "
            + "The line is the stationary theory averaged over the same bins, with any condensate in the last. "
            + "The dashed line is the fitness of migrants, which a neutral community keeps.",
            [.. samples.Select(FitnessChart)]);
        yield return new Figure(
            "abundances",
            $"Species by their abundance, at step {step}. Points are means over the replicas, with their standard errors. "
            + "The line is the theory, a mixture of log-series over fitness, and the dashed line is the one log-series of a neutral "
            + "community with the same rates. A condensed species stands apart, far to the right of both.",
            [.. samples.Select(AbundanceChart)]);
    }

    private static Figure? DominanceInTime(IReadOnlyList<IPointData> points)
    {
        Curve[] dominance = Histories("dominance"), fitness = Histories("dominant_fitness");
        if (!dominance.Any(curve => curve.X.Length > 1))
            return null;
        // The gap to the best fitness shows each takeover, where the fitness itself would seem to sit at 1.
        Curve[] gaps = [.. fitness.Select(curve => curve with { Y = [.. curve.Y.Select(value => value < 1 ? 1 - value : double.NaN)] })];
        return new Figure(
            "dominance-in-time",
            "The largest species in one replica: its share of the community, and how far its fitness falls short of 1. "
            + "Past the critical β it holds a finite share until a fitter one takes over, and takeovers grow rarer as the community ages.",
            [
                new Chart("Share of the largest species", new Axis("step"), new Axis("dominance, n_max / N", 0, 1), dominance),
                new Chart("Its turnover", new Axis("step"), new Axis("1 − dominant_fitness", Logarithmic: true), gaps),
            ]);

        Curve[] Histories(string observable) =>
        [
            .. points.Select((point, colour) =>
            {
                var (steps, values) = point.Series(observable);
                return new Curve(point.Label, CurveStyle.Line, colour, steps, values);
            }),
        ];
    }

    private static Chart FitnessChart(Sample sample)
    {
        var rules = sample.Rules;
        double[] centres = [.. Enumerable.Range(0, FitnessBins).Select(bin => (bin + 0.5) / FitnessBins)];
        var (means, errors) = sample.IndividualsByFitness.Densities(sample.Replicas, _ => sample.Individuals / (double)FitnessBins);
        double[] migrants = [.. Enumerable.Range(0, FitnessBins).Select(bin => FitnessBins * (FitterThan(bin) - FitterThan(bin + 1)))];
        // A pile at the top would flatten the rest on a linear scale.
        var logarithmic = means[^1] > 8;
        List<Curve> curves = [new("migrants, ρ(f)", CurveStyle.DashedLine, 2, centres, migrants)];
        if (sample.Theory is { } theory)
        {
            var name = rules switch
            {
                { Beta: 0 } or { ReplicationRate: 0, SelectionRate: 0 } => "theory (neutral)",
                { SelectionRate: 0 } => "theory (Bose)",
                { ReplicationRate: 0, SelectionRate: < 1 } => double.IsInfinity(rules.Beta) ? "theory (Bak-Sneppen)" : "theory (Fermi)",
                _ => "theory",
            };
            curves.Add(new(name, CurveStyle.Line, 1, centres, [.. theory.IndividualsByFitness(FitnessBins).Select(share => share * FitnessBins)]));
        }
        curves.Add(new("simulation", CurveStyle.Points, 0, centres, means, errors));
        const string Label = "individuals, n(f) / N";
        return logarithmic
            ? OnLogarithmicScale(sample.Title, new Axis("fitness f", 0, 1), Label, curves)
            : new Chart(sample.Title, new Axis("fitness f", 0, 1), new Axis(Label, Minimum: 0), curves);

        double FitterThan(int bin) => Math.Pow(1 - ((double)bin / FitnessBins), rules.Kappa + 1);
    }

    private static Chart AbundanceChart(Sample sample)
    {
        var (means, errors) = sample.SpeciesByAbundance.Densities(sample.Replicas, bin => AbundanceBins.From(bin + 1) - AbundanceBins.From(bin));
        var bins = Array.FindLastIndex(means, mean => mean > 0) + 1;
        double[] centres = [.. Enumerable.Range(0, bins).Select(AbundanceBins.Centre)];
        var diversity = 1 - (1 / sample.Rules.TotalRate);
        List<Curve> curves = [Expected("neutral log-series", CurveStyle.DashedLine, 2, n => Math.Pow(diversity, n - 1) / (sample.Rules.TotalRate * n))];
        if (sample.Theory is { } theory)
            curves.Add(Expected("theory", CurveStyle.Line, 1, theory.SpeciesOf));
        curves.Add(new("simulation", CurveStyle.Points, 0, centres, means[..bins], errors?[..bins]));
        return OnLogarithmicScale(sample.Title, new Axis("abundance n", Logarithmic: true), "species with n individuals", curves);

        Curve Expected(string label, CurveStyle style, int colour, Func<double, double> speciesOf) =>
            new(label, style, colour, centres, [.. Enumerable.Range(0, bins).Select(bin => sample.Individuals * AbundanceBins.Mean(bin, speciesOf))]);
    }

    /// <summary>The scale follows the last curve, the simulation, since the others fall away without end.</summary>
    private static Chart OnLogarithmicScale(string title, Axis x, string label, List<Curve> curves)
    {
        var least = curves[^1].Y.Where(value => value > 0).Min() / 4;
        return new Chart(
            title,
            x,
            new Axis(label, Minimum: least, Logarithmic: true),
            [.. curves.Select(curve => curve with { Y = [.. curve.Y.Select(value => value > least * 1e-6 ? value : double.NaN)] })]);
    }

    /// <summary>Single abundances up to 8, then three bins to each doubling.</summary>
    private static class AbundanceBins
    {
        public const int Count = 92;

        private const int Single = 8, MostTerms = 16;

        public static double From(int bin) => bin < Single ? bin + 1 : Math.Round((Single + 1) * Math.Pow(2, (bin - Single) / 3.0));

        public static double Centre(int bin) => Math.Sqrt(From(bin) * (From(bin + 1) - 1));

        public static int Of(double abundance)
        {
            var bin = 0;
            while (From(bin + 1) <= abundance)
                bin++;
            return bin;
        }

        public static double Mean(int bin, Func<double, double> atAbundance)
        {
            var width = From(bin + 1) - From(bin);
            var terms = (int)Math.Min(width, MostTerms);
            return Enumerable.Range(0, terms).Average(term => atAbundance(From(bin) - 0.5 + ((term + 0.5) * width / terms)));
        }
    }

    /// <summary>Sums and squares over replicas of a histogram, so that memory does not grow with their number.</summary>
    private sealed class ReplicatedHistogram(int bins)
    {
        private readonly double[] current = new double[bins], sums = new double[bins], squares = new double[bins];

        public void Add(int bin, double amount) => current[bin] += amount;

        public void EndReplica()
        {
            for (var bin = 0; bin < bins; bin++)
                (sums[bin], squares[bin], current[bin]) = (sums[bin] + current[bin], squares[bin] + (current[bin] * current[bin]), 0);
        }

        public (double[] Means, double[]? Errors) Densities(int replicas, Func<int, double> divisor) => (
            [.. sums.Select((sum, bin) => sum / replicas / divisor(bin))],
            replicas == 1 ? null : [.. sums.Select((sum, bin) => StandardError(sum, squares[bin], replicas) / divisor(bin))]);

        private static double StandardError(double sum, double squares, int count) =>
            Math.Sqrt(Math.Max(0, squares - (sum * sum / count)) / (count - 1) / count);
    }

    /// <summary>One point's species at one step, beside its theory.</summary>
    private sealed class Sample
    {
        public Sample(IPointData point, long step)
        {
            var scenario = new BirthDeathScenario(point.Values);
            (Title, Rules, Individuals) = (point.Label, scenario.Rules, scenario.Individuals);
            Theory = BirthDeathTheory.Distributions(Rules);
            var latest = -1;
            foreach (var (replica, _, cells) in point.Rows("species").Where(row => row.Step == step))
            {
                if (replica != latest)
                {
                    EndReplica();
                    (latest, Replicas) = (replica, Replicas + 1);
                }
                var (abundance, fitness) = (cells[1], cells[2]);
                IndividualsByFitness.Add(Math.Min((int)(fitness * FitnessBins), FitnessBins - 1), abundance);
                SpeciesByAbundance.Add(AbundanceBins.Of(abundance), 1);
            }
            EndReplica();
        }

        public string Title { get; }

        public BirthDeathRules Rules { get; }

        public int Individuals { get; }

        public int Replicas { get; }

        public SteadyState? Theory { get; }

        public ReplicatedHistogram IndividualsByFitness { get; } = new(FitnessBins);

        public ReplicatedHistogram SpeciesByAbundance { get; } = new(AbundanceBins.Count);

        private void EndReplica()
        {
            IndividualsByFitness.EndReplica();
            SpeciesByAbundance.EndReplica();
        }
    }
}
