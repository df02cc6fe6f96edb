using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>The running totals over the <see cref="FitnessBands"/> of the victims' ceilings. They fit in registers.</summary>
internal unsafe struct RunningTotals
{
    private Vector512<long> first, second, third, fourth;

    // The last total again, which is slow to take out of a vector.
    private long whole;

    /// <summary>Takes in one individual and lets out another, given the increments of their bands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exchange(long* gained, long* lost)
    {
        whole += gained[FitnessBands.Count - 1] - lost[FitnessBands.Count - 1];
        first += Vector512.Load(gained) - Vector512.Load(lost);
        second += Vector512.Load(gained + 8) - Vector512.Load(lost + 8);
        third += Vector512.Load(gained + 16) - Vector512.Load(lost + 16);
        fourth += Vector512.Load(gained + 24) - Vector512.Load(lost + 24);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long* increments, long individuals)
    {
        whole += increments[FitnessBands.Count - 1] * individuals;
        first += Vector512.Load(increments) * individuals;
        second += Vector512.Load(increments + 8) * individuals;
        third += Vector512.Load(increments + 16) * individuals;
        fourth += Vector512.Load(increments + 24) * individuals;
    }

    /// <summary>The band that a random word falls on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly nint BandAt(ulong bits)
    {
        var mark = Vector512.Create(RandomQueue.Scale(bits, whole));
        return (nint)(uint)(FitnessBands.Count - (Above(first, mark) + Above(second, mark) + (Above(third, mark) + Above(fourth, mark))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Above(Vector512<long> totals, Vector512<long> mark) =>
        BitOperations.PopCount((mark - totals).ExtractMostSignificantBits());
}
