using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Keeps the members' weights under a four-way tree of their sums, which works at any β. The tree is only as high as its members need.
/// Each sum is worked out afresh from the four below it, so none drifts.
/// </summary>
internal readonly unsafe struct TreeShortlist<TQuad> : IShortlist
    where TQuad : unmanaged, IWeightQuad<TQuad>
{
    // This leaf stands for all who are not listed. It is never free, so it also ends the chain of free leaves.
    private const int UnlistedLeaf = 0;

    private readonly WeightTree* tree;

    /// <param name="range">A power of two that no fitness is above.</param>
    public TreeShortlist(double beta, double range, int individuals, NativeArena memory)
    {
        tree = memory.Allocate<WeightTree>(1);

        // The largest power of two that keeps βf finite stands for β = ∞. It scales fitness exactly, so the smallest difference decides,
        // and only exact ties are shared.
        tree->Beta = Math.Min(beta, Math.ScaleB(1, 1023) / range);
        tree->Individuals = individuals;
        tree->MaxLeaves = IShortlist.Capacity(individuals);
        tree->Owners = memory.Allocate<LeafOwner>(tree->MaxLeaves);
        var weights = Community.BatchSize + tree->MaxLeaves + Vector<double>.Count;
        tree->Tiers = memory.Allocate<double>(weights) + Community.BatchSize;
        tree->Factors = memory.Allocate<double>(weights) + Community.BatchSize;

        // The levels add up to a third as many quads as leaves, and each may round up.
        var quads = memory.Allocate<TQuad>((tree->MaxLeaves / 3) + WeightTree.MaxHeight + 1);
        for (var level = 0; level < WeightTree.MaxHeight; level++)
        {
            tree->Levels[level] = (long)quads;
            quads += QuadsAbove(tree->MaxLeaves, level);
        }
    }

    public long WordsPerTry => 1 + tree->Height;

    public int MaxCutoffSamples => 63;

    public bool HasRoomForBatch => tree->Members + Community.BatchSize < tree->MaxLeaves;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebuild(CommunitySlot* slots, ReadOnlySpan<int> members, double cutoff)
    {
        tree->Cutoff = cutoff;
        tree->Members = members.Length;
        tree->Factors[UnlistedLeaf] = cutoff;
        var leaves = 1;
        foreach (var slot in members)
        {
            tree->Owners[leaves].Member = slots + slot;
            tree->Factors[leaves] = slots[slot].Fitness;
            slots[slot].ListIndex = leaves;
            leaves++;
        }
        TurnFitnessIntoWeights(first: 0, leaves);
        tree->Factors[UnlistedLeaf] *= tree->Individuals;
        tree->Leaves = leaves;
        Grow(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expect(Span<CommunitySlot> migrants)
    {
        var index = -Community.BatchSize;
        foreach (ref var migrant in migrants)
        {
            tree->Factors[index] = migrant.Fitness;
            migrant.ListIndex = index++;
        }
        TurnFitnessIntoWeights(first: -Community.BatchSize, migrants.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(CommunitySlot* member, CommunitySlot* parent)
    {
        if (tree->FirstFree == UnlistedLeaf)
            Grow(this);
        var leaf = tree->FirstFree;
        Debug.Assert(leaf != UnlistedLeaf);
        tree->FirstFree = tree->Owners[leaf].NextFree;
        tree->Owners[leaf].Member = member;
        tree->Members++;

        long inherited = parent->ListIndex;
        if (typeof(TQuad) == typeof(TieredQuad))
            tree->Tiers[leaf] = tree->Tiers[inherited];
        tree->Factors[leaf] = tree->Factors[inherited];
        member->ListIndex = (int)leaf;
        Set(leaf, WeightOf(inherited));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(CommunitySlot* member)
    {
        Debug.Assert(tree->Owners[member->ListIndex].Member == member);
        Free(member->ListIndex);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TakeCertainVictim(ulong* bits, out CommunitySlot* victim)
    {
        long leaf = 0;
        for (var level = tree->Height - 1; level >= 0; level--)
        {
            var sums = Level(level)[leaf].RunningSums;
            var target = Vector256.Shuffle(sums, Vector256.Create(3L)) * RandomQueue.UniformInEveryLane(bits + 1 + level);
            var lanesBelow = ulong.PopCount((sums - target).ExtractMostSignificantBits());
            leaf = (4 * leaf) + (long)lanesBelow;
        }
        victim = tree->Owners[leaf].Member;
        if (leaf == UnlistedLeaf)
            return false;
        Debug.Assert(leaf < tree->Leaves && victim->ListIndex == leaf);
        Free(leaf);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Candidate Propose(ulong* bits, CommunitySlot* anyone) => Candidate.Unlisted(anyone, tree->Cutoff);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accept(Candidate candidate)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int QuadsAbove(int leaves, int level) => (int)((leaves - 1L) >> (2 * (level + 1))) + 1;

    /// <summary>A mask of the lane that a leaf or a quad has in the quad above it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> LaneOf(long index)
    {
        ReadOnlySpan<long> masks = [-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1];
        return Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(masks), (nuint)(4 * (index & 3))).AsDouble();
    }

    /// <summary>Adds free leaves up to the next power of four, and works out every sum. All leaves so far must be in use.</summary>
    /// <remarks>It takes a copy, since a call with the address of the event loop's own would keep that out of its register.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Grow(TreeShortlist<TQuad> list)
    {
        var tree = list.tree;
        var used = tree->Leaves;
        var height = (BitOperations.Log2((uint)used) / 2) + 1;
        tree->Height = height;
        tree->Leaves = (int)Math.Min(1L << (2 * height), tree->MaxLeaves);
        long firstFree = UnlistedLeaf;
        for (var leaf = tree->Leaves - 1; leaf >= used; leaf--)
        {
            tree->Owners[leaf].NextFree = firstFree;
            firstFree = leaf;
        }
        tree->FirstFree = firstFree;

        var empty = TQuad.Empty;
        for (var level = 0; level < height; level++)
        {
            var quads = list.Level(level);
            for (var index = 0; index < QuadsAbove(tree->Leaves, level); index++)
                quads[index] = empty;
            var below = level == 0 ? used : QuadsAbove(used, level - 1);
            for (var index = 0; index < below; index++)
                quads[index >> 2].Set(LaneOf(index), level == 0 ? list.WeightOf(index) : list.Level(level - 1)[index].Sum());
        }
        list.Level(height - 1)->Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TQuad* Level(long level) => (TQuad*)tree->Levels[level];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Weight WeightOf(long index) => new(
        typeof(TQuad) == typeof(TieredQuad) ? Vector256.Create(tree->Tiers[index]) : Vector256<double>.Zero,
        Vector256.Create(tree->Factors[index]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TurnFitnessIntoWeights(int first, int count)
    {
        // The last vector may run over, into elements that are not in use.
        for (var index = first; index < first + count; index += Vector<double>.Count)
        {
            var (tiers, factors) = TQuad.Exp(Vector.Load(tree->Factors + index) * -tree->Beta);
            factors.Store(tree->Factors + index);
            if (typeof(TQuad) == typeof(TieredQuad))
                tiers.Store(tree->Tiers + index);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Free(long leaf)
    {
        tree->Owners[leaf].NextFree = tree->FirstFree;
        tree->FirstFree = leaf;
        tree->Members--;
        Set(leaf, Weight.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(long index, Weight weight)
    {
        long level = 0;
        do
        {
            var place = Level(level) + (index >> 2);
            var quad = *place;
            quad.Set(LaneOf(index), weight);
            weight = quad.Sum();
            *place = quad;
            index >>= 2;
        }
        while (++level < tree->Height);
    }
}
