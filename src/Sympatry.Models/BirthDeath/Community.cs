using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;
using Sympatry.Models.Simulations;

namespace Sympatry.Models.BirthDeath;

/// <summary>One whole simulation. A subclass holds the individuals in a form that it can draw parents and victims from.</summary>
/// <param name="rowShift">An individual is its species' row shifted up by this many bits. The bits below are the subclass's own.</param>
internal abstract class Community(BirthDeathScenario scenario, StreamSeed seed, int rowShift) : Part
{
    /// <summary>The events that are drawn at a time.</summary>
    public const int Batch = 256;

    private const int SketchedRanks = 2048;

    private readonly ulong[] kinds = new ulong[Batch];
    private SpeciesTally tally;

    protected SpeciesTable Species { get; } = new(SpeciesTable.CapacityFor(scenario.Individuals));

    /// <summary>Bits that are drawn ahead must be dropped when a step ends, since a checkpoint does not hold them.</summary>
    protected WideXoshiro Random { get; } = new(seed, unit: 0);

    /// <summary>An event is a replication if its 63 random bits are below this.</summary>
    protected ulong ReplicationsBelow { get; } = Share(scenario.Rules.ReplicationRate, scenario.Rules);

    /// <summary>An event is a migration if its 63 random bits are this or more.</summary>
    protected ulong MigrationsFrom { get; } = Share(scenario.Rules.ReplicationRate + scenario.Rules.SelectionRate, scenario.Rules);

    /// <summary>The individuals lie in this many runs.</summary>
    protected abstract int Groups { get; }

    public override void Initialize()
    {
        var census = scenario.Census;
        var fitness = Species.Found(census?.Abundances.Count ?? scenario.Individuals);
        if (census?.Fitness is null)
            FitnessDistribution.Draw(Random, scenario.Rules.Kappa, fitness);
        for (var row = 0; row < fitness.Length; row++)
        {
            if (census?.Fitness is { } given)
                fitness[row] = given[row];
            for (var left = census?.Abundances[row] ?? 1; left > 0; left--)
                Add(row);
        }
        TakeStock();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance()
    {
        BeginStep();
        for (var left = scenario.EventsPerStep; left > 0; left -= Batch)
        {
            var events = kinds.AsSpan(0, (int)Math.Min(left, Batch));
            Random.Fill(kinds.AsSpan(0, (events.Length + WideXoshiro.Lanes - 1) & -WideXoshiro.Lanes));
            var (migrants, migrationsFrom) = (0, MigrationsFrom);
            foreach (ref var kind in events)
                migrants += (kind >>= 1) >= migrationsFrom ? 1 : 0;
            if (Species.Room < migrants)
                TakeStock();
            FitnessDistribution.Draw(Random, scenario.Rules.Kappa, Species.Found(migrants));
            Play(events, Species.Rows - migrants);
        }
        TakeStock();
    }

    public override void Tally(BinaryWriter tallies) => tallies.WriteValues(new ReadOnlySpan<SpeciesTally>(in tally));

    public override void WriteSnapshot(BinaryWriter snapshot)
    {
        CountSpecies();
        Species.WriteSnapshot(snapshot);
    }

    public override void Sketch(BinaryWriter sketches)
    {
        CountSpecies();
        var largest = new PriorityQueue<int, int>();
        foreach (var abundance in Species.Abundances)
        {
            if (largest.Count < SketchedRanks)
                largest.Enqueue(abundance, abundance);
            else
                largest.EnqueueDequeue(abundance, abundance);
        }
        sketches.Write(largest.Count);
        sketches.WriteValues<float>([.. largest.UnorderedItems.Select(item => (float)item.Element).OrderDescending()]);
    }

    public override void Save(BinaryWriter checkpoint)
    {
        Random.Save(checkpoint);
        Species.Save(checkpoint);
        Span<int> rows = stackalloc int[Batch];
        for (var group = 0; group < Groups; group++)
        {
            for (var left = Group(group); !left.IsEmpty; left = left[Math.Min(Batch, left.Length)..])
            {
                var some = rows[..Math.Min(Batch, left.Length)];
                for (var index = 0; index < some.Length; index++)
                    some[index] = (int)(left[index] >> rowShift);
                checkpoint.WriteValues<int>(some);
            }
        }
    }

    public override void Load(UnitRange saved, BinaryReader checkpoint)
    {
        Random.Load(checkpoint);
        Species.Load(checkpoint);
        Span<int> rows = stackalloc int[Batch];
        for (var left = scenario.Individuals; left > 0; left -= Batch)
        {
            var some = rows[..Math.Min(Batch, left)];
            checkpoint.ReadValues(some);
            foreach (var row in some)
                Add(row);
        }
        TakeStock();
    }

    protected abstract Span<uint> Group(int index);

    /// <summary>Adds an individual while the community is being filled. Adding them in the order of the groups rebuilds those groups.</summary>
    protected abstract void Add(int row);

    protected abstract void BeginStep();

    /// <param name="events">63 random bits for each, which set its kind.</param>
    /// <param name="migrantRow">The first migrant's row. Those of the others follow it.</param>
    protected abstract void Play(ReadOnlySpan<ulong> events, int migrantRow);

    private static ulong Share(double rate, BirthDeathRules rules) => (ulong)Math.ScaleB(rate / rules.TotalRate, 63);

    private void CountSpecies()
    {
        Species.ClearCounts();
        for (var group = 0; group < Groups; group++)
            Species.Count(Group(group), rowShift);
    }

    private void TakeStock()
    {
        CountSpecies();
        tally = Species.DropExtinct();
        for (var group = 0; group < Groups; group++)
            Species.Renumber(Group(group), rowShift);
    }
}
