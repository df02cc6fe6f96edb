using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Penna;

/// <summary>Takes emigrants out of a part's shards, and puts immigrants in.</summary>
internal sealed class Migration(PennaRules rules, Decomposition decomposition) : IDisposable
{
    private const int BlockSize = 4096;
    private const int MaxCachedIndividuals = 20_000;

    private readonly int[] owners = [.. Enumerable.Range(0, decomposition.Units).Select(decomposition.OwnerOf)];
    private readonly NativeList<Migrant>[] outboxes =
        [.. Enumerable.Range(0, decomposition.Parts).Select(_ => new NativeList<Migrant>())];
    private readonly int[] departures = GC.AllocateUninitializedArray<int>(BlockSize);

    // For each shard, while migrants settle.
    private readonly int[] arrivals = new int[decomposition.Units];
    private readonly Vacancies[] vacancies = new Vacancies[decomposition.Units];

    /// <summary>Those bound for the shards of one part, in the order of the shards they left.</summary>
    public ReadOnlySpan<Migrant> BoundFor(int part) => outboxes[part].Items;

    public void PickEmigrants(Shard[] shards)
    {
        foreach (var outbox in outboxes)
            outbox.Resize(0);
        foreach (var shard in shards)
        {
            for (var start = 0; start < shard.Population.Count; start += BlockSize)
                PickEmigrants(shard, start);
        }
    }

    /// <summary>Adds each migrant to the end of its new shard, which is one of <paramref name="shards"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Settle(ReadOnlySpan<Migrant> migrants, Shard[] shards)
    {
        // They are counted first, so that each shard grows only once. Locals keep these in registers through the loops.
        var counts = arrivals;
        var places = vacancies;
        foreach (ref readonly var migrant in migrants)
            counts[migrant.Life >> LifeBits.DestinationShift]++;
        foreach (var shard in shards)
        {
            if (counts[shard.Number] > 0)
                places[shard.Number] = shard.Population.Append(counts[shard.Number]);
            counts[shard.Number] = 0;
        }
        foreach (ref readonly var migrant in migrants)
            places[migrant.Life >> LifeBits.DestinationShift].Fill(migrant.Genome, migrant.Life & LifeBits.AllButDestination);
    }

    public void Dispose()
    {
        foreach (var outbox in outboxes)
            outbox.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PickEmigrants(Shard shard, int start)
    {
        var residents = shard.Population.From(start);
        var leaving = rules.Departures.Successes(ref shard.Random, Math.Min(BlockSize, shard.Population.Count - start), departures);

        // Emigrants lie too far apart for the processor to foresee, and the loop below is too long to wait for many at once.
        if (shard.Population.Count > MaxCachedIndividuals)
        {
            foreach (var index in leaving)
                residents.Prefetch(index);
        }

        // Locals keep these in registers through the loop.
        var random = shard.Random;
        var home = shard.Number;
        var otherShards = rules.Shards - 1;
        foreach (var index in leaving)
        {
            var destination = random.Below(otherShards);

            // Skips the home shard without a branch, by adding 1 if destination ≥ home.
            destination += (home - 1 - destination) >>> 31;
            Debug.Assert(destination != home && destination < LifeBits.MaxShards);
            var life = residents.Lives[index] | ((uint)destination << LifeBits.DestinationShift);
            outboxes[owners[destination]].Add(new Migrant(residents.GenomeAt(index), life));
            // Mortality removes a life of 0 along with the dead.
            residents.Lives[index] = 0;
        }
        shard.Random = random;
    }
}
