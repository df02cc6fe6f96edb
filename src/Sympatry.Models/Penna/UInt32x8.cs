using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sympatry.Models.Penna;

/// <summary>Integer operations on eight individuals at once. The width is the same on every processor, and so are the results.</summary>
internal static class UInt32x8
{
    public const int Count = 8;

    /// <summary>For each 8-bit mask, the indices of the lanes that it selects, one to a byte from the lowest.</summary>
    public static ulong[] PackingOrders { get; } = [.. Enumerable.Range(0, 1 << Count).Select(PackingOrder)];

    /// <summary>Reads eight words. It is for the innermost loops, so a release build does not check the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Load(this Span<uint> words, int index)
    {
        Debug.Assert(index >= 0 && index <= words.Length - Count);
        return Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(words), (uint)index);
    }

    /// <summary>Writes eight words. A release build does not check the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(this Span<uint> words, int index, Vector256<uint> values)
    {
        Debug.Assert(index >= 0 && index <= words.Length - Count);
        values.StoreUnsafe(ref MemoryMarshal.GetReference(words), (uint)index);
    }

    /// <summary>Moves the lanes named by one of the <see cref="PackingOrders"/> to the front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Pack(Vector256<uint> values, ulong order)
    {
        var bytes = Vector128.CreateScalarUnsafe(order).AsByte();
        return Avx2.IsSupported ? Avx2.PermuteVar8x32(values, Avx2.ConvertToVector256Int32(bytes).AsUInt32()) : PackHalves(values, bytes);
    }

    /// <summary>
    /// Sets bit n and all above it, where n is the low five bits of each lane. That number is −2ⁿ.
    /// It is made as a float, because not every processor can shift each lane by its own count.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> BitsFrom(Vector256<uint> positions)
    {
        var exponents = (positions & Vector256.Create(31u)) << 23;
        return Vector256.ConvertToInt32Native((exponents + Vector256.Create(-1f).AsUInt32()).AsSingle()).AsUInt32();
    }

    /// <summary>All ones where the given bit is set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> Has(Vector256<uint> words, int bit) => ((words << (31 - bit)).AsInt32() >> 31).AsUInt32();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<uint> PopCount(Vector256<uint> words)
    {
        words -= (words >> 1) & Vector256.Create(0x55555555u);
        words = (words & Vector256.Create(0x33333333u)) + ((words >> 2) & Vector256.Create(0x33333333u));
        return (((words + (words >> 4)) & Vector256.Create(0x0F0F0F0Fu)) * 0x01010101u) >> 24;
    }

    /// <summary>The largest 31-bit draw that counts as an event of this chance: −1 if it never happens.</summary>
    public static int Limit(double chance) => (int)((long)Math.Round(Math.Min(chance, 1) * (1L << 31)) - 1);

    /// <summary>The <see cref="Limit"/> of each of the first eight chances.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<int> Limits(ReadOnlySpan<double> chances)
    {
        var lower = Scaled(Vector256.Create(chances));
        var upper = Scaled(Vector256.Create(chances[(Count / 2)..]));
        return Vector256.Narrow(lower, upper) - Vector256<int>.One;

        // Adding 1.5 × 2⁵² rounds to a whole number, and leaves it in the low bits.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<long> Scaled(Vector256<double> chance) =>
            ((Vector256.MinNative(chance, Vector256<double>.One) * (1L << 31)) + Vector256.Create(1.5 * (1L << 52))).AsInt64();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> PackHalves(Vector256<uint> values, Vector128<byte> order)
    {
        var lower = values.GetLower().AsByte();
        var upper = values.GetUpper().AsByte();
        var lanes = Vector128.WidenLower(order);
        return Vector256.Create(Pick(lower, upper, Vector128.WidenLower(lanes)), Pick(lower, upper, Vector128.WidenUpper(lanes)));

        // A byte shuffle gives 0 for an index beyond its own half.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector128<uint> Pick(Vector128<byte> lower, Vector128<byte> upper, Vector128<uint> lanes)
        {
            var bytes = ((lanes * 0x04040404u) + Vector128.Create(0x03020100u)).AsByte();
            return (Vector128.Shuffle(lower, bytes) | Vector128.Shuffle(upper, bytes - Vector128.Create((byte)16))).AsUInt32();
        }
    }

    private static ulong PackingOrder(int laneMask)
    {
        ulong order = 0;
        var shift = 0;
        for (var lane = 0; lane < Count; lane++)
        {
            if ((laneMask & (1 << lane)) == 0)
                continue;
            order |= (ulong)lane << shift;
            shift += 8;
        }
        return order;
    }
}
