using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Draws bands for one <see cref="Role"/>. It has its own queue of random bits, two words a draw, so that the draws to come can be
/// foreseen whatever events fall between them. A mutable struct that must lie in pinned memory, on a cache line's boundary for speed.
/// </summary>
internal unsafe struct Urn
{
    /// <summary>How far past a draw's words those of a later draw may be read.</summary>
    public const int WordsAhead = 16;

    private const int Words = 256;

    // Running totals over the bands of individuals × ceiling.
    private fixed long totals[FitnessBands.Count];
    private fixed ulong queue[Words + WordsAhead];

    // The last of the totals again, which is quicker to reach here than through a vector store.
    private long total;
    private nint next;
    private fixed long padding[6];

    /// <summary>The whole part of <paramref name="bits"/> / 2⁶⁴ × <paramref name="count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Scale(ulong bits, long count) =>
        (long)(Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(bits, (ulong)count) : Math.BigMul(bits, (ulong)count, out _));

    public void Restart(WideXoshiro random)
    {
        random.Fill(new Span<ulong>(Unsafe.AsPointer(ref queue[Words]), WordsAhead));
        next = Words;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Take(WideXoshiro random)
    {
        if (next == Words)
            Refill(random);
        var words = (ulong*)Unsafe.AsPointer(ref queue[next]);
        next += 2;
        return words;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public nint BandAt(ulong bits)
    {
        var at = (long*)Unsafe.AsPointer(ref totals[0]);
        var mark = Scale(bits, total);
        if (Vector512.IsHardwareAccelerated)
        {
            var marks = Vector512.Create(mark);
            return (nint)(ulong.PopCount(Vector512.LessThanOrEqual(Vector512.Load(at), marks).ExtractMostSignificantBits())
                + ulong.PopCount(Vector512.LessThanOrEqual(Vector512.Load(at + 8), marks).ExtractMostSignificantBits()));
        }
        var narrow = Vector256.Create(mark);
        return FitnessBands.Count - (Above(at, narrow) + Above(at + 4, narrow) + (Above(at + 8, narrow) + Above(at + 12, narrow)));
    }

    /// <summary>Takes in one individual and lets out another, given the increments of their bands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Exchange(long* gained, long* lost)
    {
        var at = (long*)Unsafe.AsPointer(ref totals[0]);
        total += gained[FitnessBands.Count - 1] - lost[FitnessBands.Count - 1];
        if (Vector512.IsHardwareAccelerated)
        {
            (Vector512.Load(gained) - Vector512.Load(lost) + Vector512.Load(at)).Store(at);
            (Vector512.Load(gained + 8) - Vector512.Load(lost + 8) + Vector512.Load(at + 8)).Store(at + 8);
            return;
        }
        (Vector256.Load(gained) - Vector256.Load(lost) + Vector256.Load(at)).Store(at);
        (Vector256.Load(gained + 4) - Vector256.Load(lost + 4) + Vector256.Load(at + 4)).Store(at + 4);
        (Vector256.Load(gained + 8) - Vector256.Load(lost + 8) + Vector256.Load(at + 8)).Store(at + 8);
        (Vector256.Load(gained + 12) - Vector256.Load(lost + 12) + Vector256.Load(at + 12)).Store(at + 12);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Above(long* at, Vector256<long> marks) =>
        BitOperations.PopCount(Vector256.GreaterThan(Vector256.Load(at), marks).ExtractMostSignificantBits());

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Refill(WideXoshiro random)
    {
        var words = new Span<ulong>(Unsafe.AsPointer(ref queue[0]), Words + WordsAhead);
        words[Words..].CopyTo(words);
        random.Fill(words[WordsAhead..]);
        next = 0;
    }
}
