using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Sympatry.Modeling.Numerics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath;

/// <summary>The sums over species from which the observables follow.</summary>
/// <param name="SumOfSquares">The sum of the squared abundances.</param>
/// <param name="DominantFitness">The fitness of the largest species, or of the oldest if several tie.</param>
internal readonly record struct SpeciesTally(int Species, int Largest, long SumOfSquares, double TotalFitness, double DominantFitness);

/// <summary>
/// The species in order of founding. An individual names its species by a row of this table. Events do not update abundances.
/// Instead <see cref="Count"/>, <see cref="DropExtinct"/> and <see cref="Renumber"/> bring the table up to date in three quick passes.
/// </summary>
internal sealed class SpeciesTable(int capacity) : IDisposable
{
    // The counts of this many rows fill a vector.
    private const int BlockRows = 8;

    // Fitness is drawn in whole blocks, which may run past the last row.
    private readonly NativeArray<double> fitness = new(capacity + WideXoshiro.Lanes);
    private readonly NativeArray<long> numbers = new(capacity);

    // Abundances, except between DropExtinct and Renumber, when it holds the row that each species moved to.
    private readonly NativeArray<int> counts = new(capacity);
    private long founded;

    public int Rows { get; private set; }

    public int FreeRows => capacity - Rows;

    public Span<double> Fitness => fitness.Items;

    /// <summary>The abundances as of the last <see cref="Count"/>.</summary>
    public ReadOnlySpan<int> Abundances => counts.Items[..Rows];

    /// <summary>Rows for a community of this size, so that the extinct need dropping at most a few times a step.</summary>
    public static int CapacityFor(int individuals) =>
        individuals + Math.Max(individuals / 3, 4 * Math.Min(individuals, 25_000)) + Community.BatchSize;

    /// <summary>Each species' number, abundance and fitness.</summary>
    public static IEnumerable<double[]> ReadSnapshot(BinaryReader snapshot)
    {
        for (var remaining = snapshot.ReadInt32(); remaining > 0; remaining--)
            yield return [snapshot.ReadInt64(), snapshot.ReadInt32(), snapshot.ReadDouble()];
    }

    /// <summary>Founds new species, each with a fitness drawn from ρ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Found(int species, WideXoshiro random, in BirthDeathRules rules)
    {
        FitnessDistribution.Draw(random, rules, fitness.Items.Slice(Rows, WideXoshiro.WholeBlocks(species)));

        // A local keeps the counter in a register.
        var next = founded;
        foreach (ref var number in numbers.Items.Slice(Rows, species))
            number = next++;
        founded = next;
        Rows += species;
    }

    /// <summary>Founds one species, in the next row, and returns its number.</summary>
    public long Found(double speciesFitness)
    {
        var number = founded;
        fitness.Items[Rows] = speciesFitness;
        numbers.Items[Rows] = number;
        founded++;
        Rows++;
        return number;
    }

    /// <summary>As of the last <see cref="Count"/>, and 0 for a species that has been dropped.</summary>
    public int AbundanceOf(long number) => numbers.Items[..Rows].BinarySearch(number) is >= 0 and var row ? counts.Items[row] : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Count(ReadOnlySpan<CommunitySlot> individuals)
    {
        var counts = this.counts.Items[..Rows];
        counts.Clear();
        foreach (ref readonly var individual in individuals)
            counts[individual.Row]++;
    }

    /// <summary>Removes the species whose count is 0, and tallies the rest, which keep their order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SpeciesTally DropExtinct()
    {
        var counts = this.counts.Items[..Rows];
        var fitness = this.fitness.Items[..Rows];
        var numbers = this.numbers.Items[..Rows];
        var living = 0;
        var largest = 0;
        var dominantRow = 0;
        long squares = 0;
        double totalFitness = 0;
        for (var row = 0; row < counts.Length; row++)
        {
            // Most migrants soon die out, so whole blocks of the older rows can be skipped. The last row is always looked at.
            while (row % BlockRows == 0 && row + BlockRows < counts.Length && Vector256.Create<int>(counts[row..]) == Vector256<int>.Zero)
                row += BlockRows;

            // A branch on extinction would be mispredicted often. So every row is copied, and the next overwrites an extinct one.
            var count = counts[row];
            counts[row] = living;
            numbers[living] = numbers[row];
            var speciesFitness = fitness[row];
            fitness[living] = speciesFitness;
            totalFitness += count * speciesFitness;
            squares += (long)count * count;
            if (count > largest)
            {
                largest = count;
                dominantRow = living;
            }

            // The sign bit of −count is 1 for a living species.
            living += -count >>> 31;
        }
        Rows = living;
        return new SpeciesTally(living, largest, squares, totalFitness, fitness[dominantRow]);
    }

    /// <summary>Points each individual at the row to which <see cref="DropExtinct"/> moved its species.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Renumber(Span<CommunitySlot> individuals)
    {
        var newRows = counts.Items;
        foreach (ref var individual in individuals)
            individual.Row = newRows[individual.Row];
    }

    public void WriteSnapshot(BinaryWriter snapshot)
    {
        snapshot.Write(Rows);
        for (var row = 0; row < Rows; row++)
        {
            snapshot.Write(numbers.Items[row]);
            snapshot.Write(counts.Items[row]);
            snapshot.Write(fitness.Items[row]);
        }
    }

    public void Save(BinaryWriter checkpoint)
    {
        checkpoint.Write(founded);
        checkpoint.Write(Rows);
        checkpoint.WriteValues<long>(numbers.Items[..Rows]);
        checkpoint.WriteValues<double>(fitness.Items[..Rows]);
    }

    public void Load(BinaryReader checkpoint)
    {
        founded = checkpoint.ReadInt64();
        Rows = checkpoint.ReadInt32();
        checkpoint.ReadValues(numbers.Items[..Rows]);
        checkpoint.ReadValues(fitness.Items[..Rows]);
    }

    public void Dispose()
    {
        fitness.Dispose();
        numbers.Dispose();
        counts.Dispose();
    }
}
