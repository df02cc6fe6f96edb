using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>Up to four individuals in order of rising fitness, in two vectors. Adding or removing one takes no branch.</summary>
internal unsafe struct LeastFour
{
    // In a shuffle, an index out of range gives 0.
    private const long None = 4;

    // An empty lane has an infinite fitness.
    private Vector256<double> fitness;
    private Vector256<double> addresses;

    public static LeastFour Empty => new() { fitness = Vector256.Create(double.PositiveInfinity) };

    public readonly HeapEntry First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(fitness[0], (CommunitySlot*)addresses.AsInt64()[0]);
    }

    public readonly HeapEntry Fourth
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(fitness[3], (CommunitySlot*)addresses.AsInt64()[3]);
    }

    /// <summary>The fourth drops out. The newcomer must be less fit than it, and no fitness is below 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Insert(HeapEntry entry)
    {
        var newFitness = Vector256.Create(entry.Fitness);
        var newAddress = Vector256.Create((long)entry.Member).AsDouble();
        var fitnessBefore = Vector256.Shuffle(fitness, Vector256.Create(None, 0, 1, 2));
        var addressesBefore = Vector256.Shuffle(addresses, Vector256.Create(0L, 0, 1, 2));

        // A lane takes the one before it if that is fitter than the newcomer, or else the newcomer if the lane itself is.
        addresses = Vector256.ConditionalSelect(
            Vector256.LessThan(newFitness, fitnessBefore),
            addressesBefore,
            Vector256.ConditionalSelect(Vector256.LessThan(newFitness, fitness), newAddress, addresses));
        fitness = Vector256.MaxNative(fitnessBefore, Vector256.MinNative(fitness, newFitness));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RemoveFirst()
    {
        fitness = Vector256.Shuffle(fitness, Vector256.Create(1, 2, 3, None)) | Vector256.Create(0, 0, 0, double.PositiveInfinity);
        addresses = Vector256.Shuffle(addresses, Vector256.Create(1L, 2, 3, 3));
    }
}

/// <summary>A member of a <see cref="HeapShortlist"/>, with the fitness that its slot had when it joined.</summary>
internal readonly unsafe struct HeapEntry(double fitness, CommunitySlot* member)
{
    public readonly double Fitness = fitness;
    public readonly CommunitySlot* Member = member;

    public static HeapEntry Nobody
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(double.PositiveInfinity, null);
    }

    public bool IsSomebody
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Fitness < double.PositiveInfinity;
    }
}
