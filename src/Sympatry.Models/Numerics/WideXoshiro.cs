using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Sympatry.Modeling.Numerics;

namespace Sympatry.Models.Numerics;

/// <summary>Eight interleaved xoshiro256** streams. There are always eight, so the output does not depend on the vector width.</summary>
internal sealed class WideXoshiro
{
    public const int Lanes = 8;

    private const int StateWords = 4;

    // Word by word, so that a word of all lanes is one vector:  [s0 of lanes 0 to 7] [s1 of lanes 0 to 7] [s2 ...] [s3 ...]
    private readonly ulong[] state = new ulong[StateWords * Lanes];

    /// <summary>Uses lanes 1 to 8 of the unit, which leaves lane 0 for a scalar stream.</summary>
    public WideXoshiro(StreamSeed seed, long unit)
    {
        for (var lane = 0; lane < Lanes; lane++)
            (state[lane], state[Lanes + lane], state[(2 * Lanes) + lane], state[(3 * Lanes) + lane]) = seed.Stream(unit, lane + 1).State;
    }

    /// <summary>The count rounded up to a length that <see cref="Fill"/> takes.</summary>
    public static int WholeBlocks(int count) => (count + Lanes - 1) & -Lanes;

    public void Save(BinaryWriter writer) => writer.WriteValues<ulong>(state);

    public void Load(BinaryReader reader) => reader.ReadValues<ulong>(state);

    /// <summary>A scalar stream seeded from this one, for draws that come one at a time.</summary>
    public Xoshiro256 Split()
    {
        Span<ulong> bits = stackalloc ulong[Lanes];
        Fill(bits);
        return new Xoshiro256(bits[0], bits[1], bits[2], bits[3]);
    }

    /// <summary>Fills a span whose length is a multiple of <see cref="Lanes"/>.</summary>
    public void Fill(Span<ulong> bits)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bits.Length % Lanes, 0);
        if (bits.IsEmpty)
            return;
        Debug.Assert(state.Length == StateWords * Lanes && Vector512<ulong>.Count == Lanes);
        if (Vector512.IsHardwareAccelerated)
            FillAll(ref state[0], ref bits[0], (nuint)bits.Length);
        else
            FillInHalves(ref state[0], ref bits[0], (nuint)bits.Length);
    }

    /// <summary>Steps all eight lanes. The state stays in locals, and so in registers, for the whole loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillAll(ref ulong words, ref ulong bits, nuint count)
    {
        Debug.Assert(count % Lanes == 0);
        Vector512<ulong> s0 = Vector512.LoadUnsafe(ref words), s1 = Vector512.LoadUnsafe(ref words, Lanes);
        Vector512<ulong> s2 = Vector512.LoadUnsafe(ref words, 2 * Lanes), s3 = Vector512.LoadUnsafe(ref words, 3 * Lanes);
        for (nuint at = 0; at < count; at += Lanes)
        {
            // The output is rotl(5 × s1, 7) × 9. Shifts stand in for multiplications, which are slow on 64-bit lanes.
            var fivefold = s1 + (s1 << 2);
            var rotated = (fivefold << 7) | (fivefold >>> 57);
            (rotated + (rotated << 3)).StoreUnsafe(ref bits, at);
            var mixed = s3 ^ s1;
            (s0, s1, s2, s3) = (s0 ^ mixed, s1 ^ s2 ^ s0, s2 ^ s0 ^ (s1 << 17), (mixed << 45) | (mixed >>> 19));
        }
        s0.StoreUnsafe(ref words);
        s1.StoreUnsafe(ref words, Lanes);
        s2.StoreUnsafe(ref words, 2 * Lanes);
        s3.StoreUnsafe(ref words, 3 * Lanes);
    }

    /// <summary>Steps the lanes four at a time. The halves take turns, so that each works while the other waits for a result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillInHalves(ref ulong words, ref ulong bits, nuint count)
    {
        Debug.Assert(count % Lanes == 0);
        var low = new HalfState(ref words);
        var high = new HalfState(ref Unsafe.Add(ref words, Lanes / 2));
        for (nuint at = 0; at < count; at += Lanes)
        {
            low.Next().StoreUnsafe(ref bits, at);
            high.Next().StoreUnsafe(ref bits, at + (Lanes / 2));
        }
        low.Store(ref words);
        high.Store(ref Unsafe.Add(ref words, Lanes / 2));
    }

    /// <summary>The state of four lanes.</summary>
    private struct HalfState
    {
        private Vector256<ulong> s0, s1, s2, s3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public HalfState(ref ulong words)
        {
            s0 = Vector256.LoadUnsafe(ref words);
            s1 = Vector256.LoadUnsafe(ref words, Lanes);
            s2 = Vector256.LoadUnsafe(ref words, 2 * Lanes);
            s3 = Vector256.LoadUnsafe(ref words, 3 * Lanes);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<ulong> Next()
        {
            var fivefold = s1 + (s1 << 2);
            var rotated = (fivefold << 7) | (fivefold >>> 57);
            var shifted = s1 << 17;
            s2 ^= s0;
            s3 ^= s1;
            s1 ^= s2;
            s0 ^= s3;
            s2 ^= shifted;
            s3 = (s3 << 45) | (s3 >>> 19);
            return rotated + (rotated << 3);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(ref ulong words)
        {
            s0.StoreUnsafe(ref words);
            s1.StoreUnsafe(ref words, Lanes);
            s2.StoreUnsafe(ref words, 2 * Lanes);
            s3.StoreUnsafe(ref words, 3 * Lanes);
        }
    }
}
