using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>Hands out one at a time the words that a <see cref="WideXoshiro"/> makes in bulk.</summary>
internal sealed class RandomQueue(WideXoshiro random)
{
    private const int Words = 256;

    private readonly ulong[] words = new ulong[Words];
    private int next = Words;

    public void Discard() => next = Words;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        if (next == Words)
        {
            random.Fill(words);
            next = 0;
        }
        return words[next++];
    }

    /// <summary>In [0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform() => (long)(Next() >> 11) * (1.0 / (1L << 53));
}
