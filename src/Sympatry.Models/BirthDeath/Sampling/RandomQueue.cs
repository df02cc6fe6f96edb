using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>Random words made in bulk, with a view of those to come. A mutable struct that must lie outside the managed heap.</summary>
internal unsafe struct RandomQueue
{
    /// <summary>This many words past <see cref="End"/> can be read too. They start the next block.</summary>
    public const int MostAhead = 32;

    private const int Block = 256;

    private fixed ulong words[Block + MostAhead];

    public ulong* Next { get; set; }

    public ulong* End { get; private set; }

    /// <summary>The whole part of <paramref name="bits"/> / 2⁶⁴ × <paramref name="count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Scale(ulong bits, long count) =>
        (long)(Bmi2.X64.IsSupported ? Bmi2.X64.MultiplyNoFlags(bits, (ulong)count) : Math.BigMul(bits, (ulong)count, out _));

    /// <summary>Drops every word that was made so far. It comes before the first draw.</summary>
    public void Restart(WideXoshiro random)
    {
        Next = End = (ulong*)Unsafe.AsPointer(ref words[Block]);
        random.Fill(new Span<ulong>(End, MostAhead));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RefillIfEmpty(WideXoshiro random)
    {
        if (Next != End)
            return;
        Next = End - Block;
        new Span<ulong>(End, MostAhead).CopyTo(new Span<ulong>(Next, MostAhead));
        random.Fill(new Span<ulong>(Next + MostAhead, Block));
    }
}
