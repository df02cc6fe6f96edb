using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Random words made in bulk, which lets a reader look ahead. It points into itself, so it must lie outside the managed heap
/// and must not be copied after <see cref="Restart"/>.
/// </summary>
internal unsafe struct RandomQueue
{
    /// <summary>This many words past <see cref="End"/> can be read too. They start the next block.</summary>
    public const int MaxLookahead = 32;

    public const int BlockSize = 512;

    //   | used | unused | MaxLookahead words |
    //   0      Next     End = BlockSize
    private fixed ulong words[BlockSize + MaxLookahead];

    public ulong* Next { get; set; }

    public ulong* End { get; private set; }

    public readonly bool IsEmpty => Next >= End;

    /// <summary>Above 0 and up to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> UniformInEveryLane(ulong* word)
    {
        // 52 random bits under the exponent of 1 make a number in [1, 2).
        var fromOneToTwo = (Vector256.Create(*word) >> 12).AsDouble() | Vector256<double>.One;
        return Vector256.Create(2.0) - fromOneToTwo;
    }

    /// <summary>The whole part of <paramref name="bits"/> / 2⁶⁴ × <paramref name="count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Scale(ulong bits, long count) =>
        (long)(Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(bits, (ulong)count) : Math.BigMul(bits, (ulong)count, out _));

    /// <summary>Drops every word that was made so far. Call it before the first draw.</summary>
    public void Restart(WideXoshiro random)
    {
        End = (ulong*)Unsafe.AsPointer(ref words[BlockSize]);
        Next = End;
        random.Fill(new Span<ulong>(End, MaxLookahead));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Refill(WideXoshiro random)
    {
        Debug.Assert(End == Unsafe.AsPointer(ref words[BlockSize]) && IsEmpty && Next <= End + MaxLookahead);
        Next -= BlockSize;
        var start = End - BlockSize;
        new Span<ulong>(End, MaxLookahead).CopyTo(new Span<ulong>(start, MaxLookahead));
        random.Fill(new Span<ulong>(start + MaxLookahead, BlockSize));
    }
}
