using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath.Sampling;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath;

/// <summary>One whole simulation. A subclass applies the events, with its own way of drawing parents and victims.</summary>
internal abstract class Community(BirthDeathScenario scenario, CommunityState state) : Part
{
    /// <summary>The number of events that are drawn at a time. Results depend on it, through the order of draws.</summary>
    public const int BatchSize = 512;

    private const int PreviewRanks = 2048;

    // The start of the next batch follows, so that a sampler may look ahead from any event.
    //
    //   | this batch: up to BatchSize events | MaxLookahead events |
    private readonly Event[] events = new Event[BatchSize + RandomQueue.MaxLookahead];
    private readonly EventDecoder decoder = new(scenario.Rules, scenario.Individuals);
    private readonly BirthDeathRules rules = scenario.Rules;

    // Null once events have been applied. Counting waits until somebody looks, and changes nothing that the events depend on.
    private SpeciesTally? tally;
    private CommunityState? ownState = state;

    protected NativeArray<CommunitySlot> Slots { get; } = state.Slots;

    protected Span<CommunitySlot> Individuals
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Slots.Items;
    }

    protected SpeciesTable Species { get; } = state.Species;

    protected WideXoshiro Random { get; } = state.Random;

    public override void Initialize()
    {
        var census = scenario.Census;
        Species.Found(census?.Abundances.Count ?? scenario.Individuals, Random, rules);
        var slot = 0;
        for (var row = 0; row < Species.Rows; row++)
        {
            if (census?.Fitness is { } given)
                Species.Fitness[row] = given[row];
            var abundance = (int)(census?.Abundances[row] ?? 1);
            foreach (ref var individual in Individuals.Slice(slot, abundance))
                individual.Row = row;
            slot += abundance;
        }
        RecountSpecies();
        CopyFitness();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance()
    {
        BeginStep();
        var lookahead = events.AsSpan(BatchSize);
        DrawEvents(lookahead);
        for (var remaining = scenario.EventsPerStep; remaining > 0; remaining -= BatchSize)
        {
            var batch = events.AsSpan(0, (int)Math.Min(remaining, BatchSize));
            lookahead.CopyTo(events);
            DrawEvents(events.AsSpan(lookahead.Length, WideXoshiro.WholeBlocks(batch.Length)));

            // Founding the species of all the batch's migrants at once lets their fitness be drawn in vectors.
            var migrants = Event.CountMigrations(batch);
            if (Species.FreeRows < migrants)
                RecountSpecies();
            Species.Found(migrants, Random, rules);
            ApplyEvents(batch, firstMigrantRow: Species.Rows - migrants);
        }
        tally = null;
    }

    public override void WriteTallies(BinaryWriter tallies) => tallies.WriteValues<SpeciesTally>([UpToDateTally()]);

    public override void WriteSnapshot(BinaryWriter snapshot)
    {
        CountSpecies();
        Species.WriteSnapshot(snapshot);
    }

    public override void WritePreview(BinaryWriter preview)
    {
        CountSpecies();
        var largest = new PriorityQueue<int, int>();
        foreach (var abundance in Species.Abundances)
        {
            if (largest.Count < PreviewRanks)
                largest.Enqueue(abundance, abundance);
            else
                largest.EnqueueDequeue(abundance, abundance);
        }
        preview.Write(largest.Count);
        preview.WriteValues<float>([.. largest.UnorderedItems.Select(item => (float)item.Element).OrderDescending()]);
    }

    public override void Save(BinaryWriter checkpoint)
    {
        // Without the extinct, a checkpoint does not depend on when the species were last counted.
        UpToDateTally();
        Random.Save(checkpoint);
        Species.Save(checkpoint);
        Span<int> buffer = stackalloc int[BatchSize];
        for (var start = 0; start < Individuals.Length; start += BatchSize)
        {
            var rows = buffer[..Math.Min(BatchSize, Individuals.Length - start)];
            for (var index = 0; index < rows.Length; index++)
                rows[index] = Individuals[start + index].Row;
            checkpoint.WriteValues<int>(rows);
        }
    }

    public override void Load(UnitRange saved, BinaryReader checkpoint)
    {
        Random.Load(checkpoint);
        Species.Load(checkpoint);
        Span<int> buffer = stackalloc int[BatchSize];
        for (var start = 0; start < Individuals.Length; start += BatchSize)
        {
            var rows = buffer[..Math.Min(BatchSize, Individuals.Length - start)];
            checkpoint.ReadValues(rows);
            for (var index = 0; index < rows.Length; index++)
                Individuals[start + index].Row = rows[index];
        }
        RecountSpecies();
        CopyFitness();
    }

    public override void Dispose()
    {
        ownState?.Dispose();
        ownState = null;
        base.Dispose();
    }

    /// <summary>Disposes of this community, but not of its state, which another sampler can then take.</summary>
    public CommunityState GiveUpState()
    {
        var kept = ownState ?? throw new ObjectDisposedException(nameof(Community));
        ownState = null;
        Dispose();
        return kept;
    }

    /// <summary>
    /// Starts a community whose state another gave up, in place of <see cref="Initialize"/>. Different individuals, drawn uniformly,
    /// become one new species. Returns its number.
    /// </summary>
    public long Invade(Invader invader)
    {
        // This makes sure of a free row.
        RecountSpecies();
        var row = Species.Rows;
        var number = Species.Found(invader.Fitness);
        var random = Random.Split();
        var individuals = Individuals;
        var wanted = invader.Individuals;
        for (var slot = 0; wanted > 0; slot++)
        {
            // Taking each with chance wanted / remaining makes every set equally likely.
            if (random.Below(individuals.Length - slot) >= wanted)
                continue;
            individuals[slot].Row = row;
            wanted--;
        }
        RecountSpecies();
        CopyFitness();
        return number;
    }

    public int AbundanceOf(long speciesNumber)
    {
        CountSpecies();
        return Species.AbundanceOf(speciesNumber);
    }

    /// <summary>Resets all that a checkpoint does not hold, so that a resumed run takes the same step.</summary>
    protected abstract void BeginStep();

    /// <param name="events">The memory after them holds <see cref="RandomQueue.MaxLookahead"/> more, which may be read.</param>
    /// <param name="firstMigrantRow">The first migrant's row. Those of the others follow it.</param>
    protected abstract void ApplyEvents(ReadOnlySpan<Event> events, int firstMigrantRow);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DrawEvents(Span<Event> drawn)
    {
        Random.Fill(MemoryMarshal.Cast<Event, ulong>(drawn));
        decoder.Decode(drawn);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyFitness()
    {
        var fitness = Species.Fitness;
        foreach (ref var individual in Individuals)
            individual.Fitness = fitness[individual.Row];
    }

    private void CountSpecies()
    {
        UpToDateTally();
        Species.Count(Individuals);
    }

    private SpeciesTally UpToDateTally() => tally ?? RecountSpecies();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SpeciesTally RecountSpecies()
    {
        Species.Count(Individuals);
        tally = Species.DropExtinct();
        Species.Renumber(Individuals);
        return tally.Value;
    }
}
