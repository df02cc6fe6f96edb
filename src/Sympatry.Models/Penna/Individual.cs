using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.Penna;

/// <summary>Two pairs of bit strings, each with one string from the mother and one from the father.</summary>
internal readonly record struct Genome(uint MaternalAgeing, uint PaternalAgeing, uint MaternalTrait, uint PaternalTrait);

/// <param name="Life">Laid out as <see cref="LifeBits"/> says.</param>
internal readonly record struct Individual(Genome Genome, uint Life);

/// <summary>
/// All that a step asks of an individual, in one word. Lifespan and trait are worked out once, at birth.
/// The word 0 has no life left, so it marks emigrants and padding. Checkpoints hold these words.
/// </summary>
internal static class LifeBits
{
    public const int AgeShift = 0, LifespanShift = 6, TraitShift = 12, SelectiveShift = 18, FemaleShift = 19;
    public const uint Selective = 1 << SelectiveShift, Female = 1 << FemaleShift;

    /// <summary>The remaining bits hold a migrant's new shard while it travels.</summary>
    public const int DestinationShift = 20, MostShards = 1 << (32 - DestinationShift);

    private const int NumberMask = 63;

    public static int Age(uint life) => (int)(life >> AgeShift) & NumberMask;

    public static int Trait(uint life) => (int)(life >> TraitShift) & NumberMask;

    /// <summary>The age, lifespan or trait of eight individuals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<int> Number(Vector256<uint> lives, int shift) => (lives >> shift).AsInt32() & Vector256.Create(NumberMask);
}
