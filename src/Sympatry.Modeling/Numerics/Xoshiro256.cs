using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sympatry.Modeling.Numerics;

/// <summary>xoshiro256** (Blackman and Vigna, 2018). A mutable struct: pass it by reference.</summary>
public struct Xoshiro256(ulong s0, ulong s1, ulong s2, ulong s3)
{
    private ulong s0 = s0, s1 = s1, s2 = s2, s3 = s3;

    public readonly (ulong, ulong, ulong, ulong) State => (s0, s1, s2, s3);

    public static Xoshiro256 Load(BinaryReader reader) =>
        new(reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64(), reader.ReadUInt64());

    public readonly void Save(BinaryWriter writer)
    {
        foreach (var word in (ReadOnlySpan<ulong>)[s0, s1, s2, s3])
            writer.Write(word);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        // Each word is read and written once, which matters where the state is in memory and not in registers.
        var (word0, word1) = (s0, s1);
        var mixed2 = s2 ^ word0;
        var mixed3 = s3 ^ word1;
        s0 = word0 ^ mixed3;
        s1 = word1 ^ mixed2;
        s2 = mixed2 ^ (word1 << 17);
        s3 = BitOperations.RotateLeft(mixed3, 45);
        return BitOperations.RotateLeft(word1 * 5, 7) * 9;
    }

    /// <summary>Uniform in [0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform() => (long)(Next() >> 11) * (1.0 / (1L << 53));

    /// <summary>Uniform in 0 to <paramref name="count"/> - 1, with a bias below count / 2⁶⁴.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Below(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);
}
