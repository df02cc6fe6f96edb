using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>What is known of an event before it is applied: its kind, and the individual that it draws uniformly.</summary>
internal readonly unsafe struct Event(long bits)
{
    public const long Replication = 1;
    public const long Selection = 2;
    public const long Migration = 4;

    /// <summary>A slot takes 2⁴ bytes, so its offset leaves this many bits free.</summary>
    public const int KindBits = 4;

    //   63 ............. 4  3 ............... 0
    //   the slot            one bit for the kind
    private readonly long bits = bits;

    /// <summary>−1 for a migration, and 0 otherwise. The shifts spread its bit, bit 2, over the word.</summary>
    public long MigrationMask
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (bits << 61) >> 63;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int CountMigrations(ReadOnlySpan<Event> events)
    {
        var vectors = MemoryMarshal.Cast<Event, Vector<long>>(events);
        var sums = Vector<long>.Zero;
        foreach (var several in vectors)
            sums += several & new Vector<long>(Migration);
        var sum = Vector.Sum(sums);
        foreach (var one in events[(vectors.Length * Vector<long>.Count)..])
            sum += one.bits & Migration;
        return (int)(sum / Migration);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Is(long kind) => (bits & kind) != 0;

    /// <summary>−1 if it is of none of these kinds, and 0 otherwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long MaskUnless(long kinds) => ((bits & kinds) - 1) >> 63;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CommunitySlot* UniformIn(CommunitySlot* slots) => (CommunitySlot*)((byte*)slots + (bits & (-1L << KindBits)));
}
