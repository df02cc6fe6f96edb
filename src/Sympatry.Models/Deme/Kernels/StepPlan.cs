using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// How a lattice is stepped. Its columns are dealt into slabs, narrow enough that a pass down one stays in cache.
/// All of it follows from the rules alone, never from the cut or the hardware, since it decides how sums are rounded.
/// </summary>
internal sealed class StepPlan
{
    /// <summary>Slabs are whole groups of this many columns, which is a whole number of vectors at any width.</summary>
    public const int Group = 8;

    /// <summary>Summing a disc of greater reach costs more than transforming it.</summary>
    public const int WidestDisc = 24;

    private const int DiscSlab = 1024;

    private readonly Lazy<SpectralWeights> weights;

    public StepPlan(DemeRules rules)
    {
        Rules = rules;
        var reach = rules.Wider.Reach;
        SumsDiscs = rules.Wider.IsSharp && reach <= WidestDisc;
        (HaloRows, HaloColumns) = SumsDiscs ? (reach, reach) : (Math.Min(reach, rules.Height / 2), Math.Min(reach, rules.Width / 2));
        var length = SumsDiscs ? 0
            : Enumerable.Range(3, 14).Select(power => 1 << power).Where(size => Yield(size) > 0).MinBy(SpectralCost);
        Slabs = Pieces(rules.Width, SumsDiscs ? DiscSlab : Yield(length));
        SlabWidth = RoundUp(Pieces(rules.Width, Slabs), Group);
        var alignedMargin = RoundUp(HaloColumns, Group);
        SegmentLength = SumsDiscs ? SlabWidth + (2 * alignedMargin) : length;
        Margin = length == rules.Width ? 0 : Math.Min(alignedMargin, SegmentLength - SlabWidth - HaloColumns);
        weights = new(() => new SpectralWeights(this));
    }

    public DemeRules Rules { get; }

    /// <summary>Whether averages come from sums over sharp discs, and not from transforms.</summary>
    public bool SumsDiscs { get; }

    public int HaloRows { get; }

    public int HaloColumns { get; }

    public int Slabs { get; }

    public int SlabWidth { get; }

    /// <summary>The columns that are read for a slab: its own and its margins. A transform covers them all.</summary>
    public int SegmentLength { get; }

    /// <summary>The columns of a segment before its slab. The transform of a whole row wraps as the row does, and needs none.</summary>
    public int Margin { get; }

    public SpectralWeights Weights => weights.Value;

    /// <summary>The fields that are averaged: the total density, and with genotypes that of each of the four alleles.</summary>
    public int Channels => Rules.Layers == 1 ? 1 : 5;

    public bool OutgrowsCache => (long)Rules.Height * Rules.Width * Rules.Layers > 1 << 16;

    public double MemoryBytes
    {
        get
        {
            var fields = 2.0 * Rules.Layers * Rules.Height * Slabs * SlabWidth;
            var tallies = (double)Rules.Height * Group * (4 + Rules.Layers + 1);
            return sizeof(double) * (fields + tallies + Scratch);
        }
    }

    /// <summary>One more tile's scratch, and its halo in both fields, in two messages out and in one coming in.</summary>
    public double TileBytes => sizeof(double) * (Scratch + (5.0 * Rules.Layers * Math.Min(2 * HaloRows, Rules.Height) * Slabs * SlabWidth));

    public double StepNanoseconds =>
        (Rules.Layers == 1 ? 1 : 3) * (Rules.Height + (0.5 * HaloRows) + 4)
        * (SumsDiscs ? Slabs * (SlabWidth + 16) * (1 + (0.15 * HaloRows)) : 0.015 * SpectralCost(SegmentLength));

    private double Scratch => (((2.0 * HaloRows) + 64) * SegmentLength * (Channels + 3)) + (OutgrowsCache ? 2 * Arena.HugePage : 0);

    public static int RoundUp(int count, int multiple) => Pieces(count, multiple) * multiple;

    /// <summary>The columns of a slab, of which the last may have fewer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ColumnsOf(int slab) => Math.Min(SlabWidth, Rules.Width - (slab * SlabWidth));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SegmentStart(int slab) => (slab * SlabWidth) - Margin;

    private static int Pieces(int count, int size) => (count + size - 1) / size;

    /// <summary>The columns whose averages a segment of this length gives.</summary>
    private int Yield(int length) => length == Rules.Width ? length : (length - (2 * HaloColumns)) / Group * Group;

    /// <summary>The work of one row: the sum down the columns, the transforms, and a charge for outgrowing the first cache.</summary>
    private long SpectralCost(int length)
    {
        var cacheCharge = length > 256 ? 24 + (Math.Min(length, 4096) / 256) : 0;
        var perValue = (4 * HaloRows) + 50 + (8 * BitOperations.Log2((uint)length)) + cacheCharge;
        return (long)Pieces(Rules.Width, Yield(length)) * (length + Group) * perValue;
    }
}
