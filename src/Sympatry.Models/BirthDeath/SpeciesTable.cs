using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath;

/// <param name="SumOfSquares">Of the abundances.</param>
/// <param name="DominantFitness">Of the largest species, and of the oldest if several tie.</param>
internal readonly record struct SpeciesTally(int Species, int Largest, long SumOfSquares, double TotalFitness, double DominantFitness);

/// <summary>
/// The species in order of founding. An individual names its species by a row of this table. Events keep no count of a species:
/// <see cref="Count"/>, <see cref="DropExtinct"/> and <see cref="Renumber"/> catch up with them in three quick passes.
/// </summary>
internal sealed class SpeciesTable(int capacity)
{
    private readonly double[] fitness = GC.AllocateUninitializedArray<double>(capacity);
    private readonly long[] numbers = GC.AllocateUninitializedArray<long>(capacity);

    // Abundances, except between DropExtinct and Renumber, when it holds each row's new place.
    private readonly int[] counts = GC.AllocateUninitializedArray<int>(capacity);
    private long founded;

    public int Rows { get; private set; }

    public int Room => capacity - Rows;

    public double[] Fitness => fitness;

    /// <summary>As of the last <see cref="ClearCounts"/> and the calls to <see cref="Count"/> that followed it.</summary>
    public ReadOnlySpan<int> Abundances => counts.AsSpan(0, Rows);

    /// <summary>Rows for a community of this size, which leave room for a step's migrants unless most species are rare.</summary>
    public static int CapacityFor(int individuals) => individuals + (individuals / 2) + Community.Batch;

    /// <summary>Each species' number, abundance and fitness.</summary>
    public static IEnumerable<double[]> ReadSnapshot(BinaryReader snapshot)
    {
        for (var left = snapshot.ReadInt32(); left > 0; left--)
            yield return [snapshot.ReadInt64(), snapshot.ReadInt32(), snapshot.ReadDouble()];
    }

    /// <summary>Adds rows, and gives their fitness for the caller to set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<double> Found(int species)
    {
        foreach (ref var number in numbers.AsSpan(Rows, species))
            number = founded++;
        Rows += species;
        return fitness.AsSpan(Rows - species, species);
    }

    public void ClearCounts() => counts.AsSpan(0, Rows).Clear();

    /// <param name="individuals">Each is its species' row, shifted up by <paramref name="rowShift"/> bits.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Count(ReadOnlySpan<uint> individuals, int rowShift)
    {
        var counts = this.counts;
        foreach (var individual in individuals)
            counts[individual >> rowShift]++;
    }

    /// <summary>Closes the gaps of the species that were not counted, keeping the order, and tallies the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SpeciesTally DropExtinct()
    {
        var (counts, fitness, numbers, rows) = (this.counts, this.fitness, this.numbers, Rows);
        int living = 0, largest = 0, dominant = 0;
        long squares = 0;
        double totalFitness = 0;
        for (var row = 0; row < rows; row++)
        {
            // Whether a species lives is a coin toss, so every row is copied and none is branched on.
            var count = counts[row];
            counts[row] = living;
            numbers[living] = numbers[row];
            totalFitness += count * (fitness[living] = fitness[row]);
            squares += (long)count * count;
            if (count > largest)
                (largest, dominant) = (count, living);
            living += -count >>> 31;
        }
        Rows = living;
        return new SpeciesTally(living, largest, squares, totalFitness, fitness[dominant]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Renumber(Span<uint> individuals, int rowShift)
    {
        var (places, kept) = (counts, (1u << rowShift) - 1);
        foreach (ref var individual in individuals)
            individual = ((uint)places[individual >> rowShift] << rowShift) | (individual & kept);
    }

    public void WriteSnapshot(BinaryWriter snapshot)
    {
        snapshot.Write(Rows);
        for (var row = 0; row < Rows; row++)
        {
            snapshot.Write(numbers[row]);
            snapshot.Write(counts[row]);
            snapshot.Write(fitness[row]);
        }
    }

    public void Save(BinaryWriter checkpoint)
    {
        checkpoint.Write(founded);
        checkpoint.Write(Rows);
        checkpoint.WriteValues<long>(numbers.AsSpan(0, Rows));
        checkpoint.WriteValues<double>(fitness.AsSpan(0, Rows));
    }

    public void Load(BinaryReader checkpoint)
    {
        (founded, Rows) = (checkpoint.ReadInt64(), checkpoint.ReadInt32());
        checkpoint.ReadValues(numbers.AsSpan(0, Rows));
        checkpoint.ReadValues(fitness.AsSpan(0, Rows));
    }
}
