using System.Runtime.InteropServices;
using Sympatry.Modeling;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath.Sampling;

namespace Sympatry.Models.BirthDeath;

/// <summary>The birth-death model at one point: the length of its step, its cost, its sampler and its observables.</summary>
internal sealed class BirthDeathScenario : Scenario
{
    public const int MaxIndividuals = 1_000_000_000;

    // A step cannot be paused or saved half-way, so its length has a bound.
    private const long MaxEventsPerStep = 20_000_000_000;
    private const long WarningEventsPerStep = 1_000_000_000;

    private static readonly string[] ObservableNames = ["richness", "dominance", "evenness", "mean_fitness", "dominant_fitness"];
    private static readonly string[] NamesWithInvader = [.. ObservableNames, Invader.Share];

    private static readonly TableFormat SpeciesFormat = new(
        [
            new SnapshotTable(
                "species", [new("species", IsInteger: true), new("abundance", IsInteger: true), new("fitness", IsInteger: false)]),
        ],
        snapshot => SpeciesTable.ReadSnapshot(snapshot).Select(cells => (0, cells)));

    private readonly bool ignoresKappa;

    public BirthDeathScenario(ParameterValues values)
    {
        Rules = BirthDeathRules.From(values);
        ignoresKappa = Rules.Density is not null && values.Number("kappa") != BirthDeathModel.DefaultKappa;
        Census = (CensusInput?)values.Input("initial");
        if (Census is { Individuals: < 1 or > MaxIndividuals })
        {
            throw new ParameterException(
                "initial", $"The census holds {Census.Individuals:N0} individuals, but it must hold from 1 to {MaxIndividuals:N0}.");
        }
        Individuals = (int?)Census?.Individuals ?? values.WholeNumber("individuals");
        Invader = Invader.From(values);
        if (Invader?.Individuals > Individuals)
        {
            throw new ParameterException(
                "invaders", $"'invaders' is {Invader.Individuals}, but they replace 'individuals', of which there are {Individuals}.");
        }
        // Decimal arithmetic keeps 50 × 1.13 at exactly 56.5, which rounds up. In doubles it would fall just short.
        var events = Individuals * (1 + (decimal)Rules.ReplicationRate + (decimal)Rules.SelectionRate);
        EventsPerStep = (long)Math.Round(events, MidpointRounding.AwayFromZero);
        if (EventsPerStep > MaxEventsPerStep)
        {
            throw new ParameterException(
                Rules.SelectionRate > Rules.ReplicationRate ? "selection_rate" : "replication_rate",
                $"One step would be {EventsPerStep:N0} events, individuals × (1 + replication_rate + selection_rate), "
                + $"but the most is {MaxEventsPerStep:N0}. Lower the rates or the number of individuals.");
        }
    }

    public BirthDeathRules Rules { get; }

    public CensusInput? Census { get; }

    public int Individuals { get; }

    public long EventsPerStep { get; }

    /// <summary>Null if there is no invasion.</summary>
    public Invader? Invader { get; }

    public SamplerChoice Sampler => field ??= new(this, maxFitness: 1);

    public SamplerChoice SamplerWithInvader => field ??= Invader?.Fitness > 1 ? new(this, Invader.Fitness) : Sampler;

    public override IReadOnlyList<string> Observables => Invader is null ? ObservableNames : NamesWithInvader;

    public override IReadOnlyList<string> Measures => Invader is null ? [] : [Invader.Survived];

    public override SnapshotFormat Snapshot => SpeciesFormat;

    public override Cost Cost => new(
        MemoryBytes: 250_000 + (80.0 * Math.Min(Individuals, 25_000)) + (SamplerCost.Bytes * Individuals),
        CheckpointBytes: 400 + (12.0 * Individuals),
        SnapshotBytes: 20.0 * Individuals,
        StepNanoseconds: 300 + (EventsPerStep * SamplerCost.Nanoseconds));

    public override IEnumerable<string> Warnings
    {
        get
        {
            if (EventsPerStep > WarningEventsPerStep)
            {
                yield return $"One step is {EventsPerStep:N0} events. "
                    + "A run pauses, saves and stops only between steps, so it will be slow to answer.";
            }
            if (ignoresKappa)
                yield return "'kappa' has no effect where 'fitness_density' is a curve.";
        }
    }

    // The sampler after an invasion is the costlier, if the two differ. This is for an individual, and for an event.
    private (double Bytes, double Nanoseconds) SamplerCost => SamplerWithInvader.Kind switch
    {
        SamplerKind.Pairs => (43, 8),
        SamplerKind.NoShortlist => (43, Individuals > PairCommunity.MaxIndividuals ? 15 : 4),
        SamplerKind.Bands or SamplerKind.Heap => (55, 15),
        _ => (61, 3 * Math.Log2(Individuals + 1)),
    };

    public override Part CreatePart(StreamSeed seed, Decomposition decomposition, int index) =>
        Invader is null ? Sampler.Create(new CommunityState(Individuals, seed)) : new InvadedCommunity(this, Invader, seed);

    public override void Observe(ReadOnlySpan<byte> tallies, Span<double> observables)
    {
        var tally = MemoryMarshal.Read<SpeciesTally>(tallies);
        double individuals = Individuals;
        var richness = tally.Species / individuals;
        var dominance = tally.Largest / individuals;
        var evenness = tally.Species == 1
            ? 0
            : Math.Min(1, PortableMath.Log(individuals * individuals / tally.SumOfSquares) / PortableMath.Log(tally.Species));
        var meanFitness = tally.TotalFitness / individuals;
        ReadOnlySpan<double> values = [richness, dominance, evenness, meanFitness, tally.DominantFitness];
        values.CopyTo(observables);
        if (Invader is not null)
            observables[values.Length] = MemoryMarshal.Read<int>(tallies[^sizeof(int)..]) / individuals;
    }

    public override double[] MeasureEnd(BinaryReader snapshot, ReadOnlySpan<double> observables) =>
        Invader is null ? [] : [observables[ObservableNames.Length] > 0 ? 1 : 0];

    public override Picture ReadPreview(BinaryReader preview)
    {
        var abundances = new float[preview.ReadInt32()];
        preview.ReadValues<float>(abundances);
        return new Picture(PictureKind.Ranks, abundances.Length, abundances, "rank", "individuals");
    }
}
