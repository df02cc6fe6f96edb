using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// For each <see cref="Band"/>, the sum of its members' ceilings and of those in all bands below it.
/// The totals fit in the vector registers, even of AVX2.
/// </summary>
/// <param name="unlisted">The sum of the ceilings of those who are in no band.</param>
internal unsafe struct RunningTotals(double unlisted)
{
    public const int Count = 32;

    // Each is named after the first of its eight bands.
    private Vector512<double> from0, from8, from16, from24;

    // The last total and the unlisted, in every lane.
    private Vector256<double> grandTotal = Vector256.Create(unlisted);

    public readonly double GrandTotal => grandTotal.ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Band* band)
    {
        var increments = band->Increments;
        grandTotal += Vector256.Create(band->Ceiling);
        from0 = Plus(from0, increments);
        from8 = Plus(from8, increments + 8);
        from16 = Plus(from16, increments + 16);
        from24 = Plus(from24, increments + 24);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Subtract(Band* band)
    {
        var increments = band->Increments;
        grandTotal -= Vector256.Create(band->Ceiling);
        from0 = Minus(from0, increments);
        from8 = Minus(from8, increments + 8);
        from16 = Minus(from16, increments + 16);
        from24 = Minus(from24, increments + 24);
    }

    /// <summary>Picks a band in proportion to the sum of its ceilings. <see cref="Count"/> stands for the unlisted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly long Pick(ulong* word)
    {
        var target = grandTotal * RandomQueue.UniformInEveryLane(word);
        if (Vector512.IsHardwareAccelerated)
        {
            var wide = Vector512.Create(target.ToScalar());
            return (long)(CountBelow(from0, wide) + CountBelow(from8, wide) + (CountBelow(from16, wide) + CountBelow(from24, wide)));
        }
        var low = Narrow(Differences(from0, target), Differences(from8, target));
        var high = Narrow(Differences(from16, target), Differences(from24, target));

        // Each byte now has the sign of one of the 32 differences, so this counts the totals that are below the target.
        return (long)ulong.PopCount(Narrow(low, high).ExtractMostSignificantBits());
    }

    // Without AVX-512, the halves are spelled out in these two so that each load becomes part of its arithmetic instruction.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Plus(Vector512<double> totals, double* increments) => Vector512.IsHardwareAccelerated
        ? totals + Vector512.Load(increments)
        : Vector512.Create(totals.GetLower() + Vector256.Load(increments), totals.GetUpper() + Vector256.Load(increments + 4));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Minus(Vector512<double> totals, double* increments) => Vector512.IsHardwareAccelerated
        ? totals - Vector512.Load(increments)
        : Vector512.Create(totals.GetLower() - Vector256.Load(increments), totals.GetUpper() - Vector256.Load(increments + 4));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong CountBelow(Vector512<double> totals, Vector512<double> target) =>
        ulong.PopCount(Vector512.LessThan(totals, target).ExtractMostSignificantBits());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Differences(Vector512<double> totals, Vector256<double> target) =>
        Narrow(totals.GetLower() - target, totals.GetUpper() - target);

    // The three below halve the width of the lanes. They keep the signs, but in no particular order.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Narrow(Vector256<double> left, Vector256<double> right)
    {
        const byte HighHalves = 0xDD;
        return Avx.IsSupported
            ? Avx.Shuffle(left.AsSingle(), right.AsSingle(), HighHalves).AsInt32()
            : Vector256.Narrow(left.AsInt64() >> 32, right.AsInt64() >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Narrow(Vector256<int> left, Vector256<int> right) =>
        Avx2.IsSupported ? Avx2.PackSignedSaturate(left, right) : Vector256.Narrow(left >> 16, right >> 16);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<sbyte> Narrow(Vector256<short> left, Vector256<short> right) =>
        Avx2.IsSupported ? Avx2.PackSignedSaturate(left, right) : Vector256.Narrow(left >> 8, right >> 8);
}
