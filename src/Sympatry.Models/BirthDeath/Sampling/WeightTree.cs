using System.Runtime.InteropServices;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>The state of a <see cref="TreeShortlist{TQuad}"/>.</summary>
internal unsafe struct WeightTree
{
    public const int MaxHeight = 16;

    /// <summary>Each level's address, from the leaves up. Lane k of its quad q is the sum of quad 4q + k in the level below.</summary>
    public fixed long Levels[MaxHeight];
    public LeafOwner* Owners;

    // Weights by ListIndex, for offspring to copy. Those of the batch's migrants are worked out beforehand, in vectors.
    //
    //   | the migrants | the leaves |
    //   −BatchSize     0
    public double* Tiers;
    public double* Factors;
    public double Beta;
    public double Cutoff;
    public long Height;
    public long FirstFree;
    public int Individuals;
    public int Members;
    public int Leaves;
    public int MaxLeaves;
}

/// <summary>A leaf of a <see cref="WeightTree"/> is either in use or free.</summary>
[StructLayout(LayoutKind.Explicit)]
internal unsafe struct LeafOwner
{
    [FieldOffset(0)]
    public CommunitySlot* Member;

    [FieldOffset(0)]
    public long NextFree;
}
