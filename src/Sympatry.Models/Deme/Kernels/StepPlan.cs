using System.Runtime.CompilerServices;
using Sympatry.Models.Deme.Kernels.Discs;
using Sympatry.Models.Deme.Kernels.Transforms;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>The ways to average over neighbourhoods.</summary>
internal enum Method
{
    /// <summary>See <see cref="DiscStepper{T}"/>.</summary>
    Discs,

    /// <summary>See <see cref="ColumnSumStepper{T}"/>.</summary>
    ColumnSums,

    /// <summary>See <see cref="BlockStepper{T}"/>.</summary>
    Blocks,
}

/// <summary>
/// How a lattice is stepped. Its columns are split into slabs, narrow enough that a pass down one stays in cache.
/// The plan decides how sums are rounded, so it follows from the rules alone, and never from the decomposition or the hardware.
/// </summary>
internal sealed class StepPlan
{
    /// <summary>Slabs are whole groups of this many columns, which is a whole number of vectors at any width.</summary>
    public const int Group = 8;

    /// <summary>A lattice of more densities than this is worth prefetching, and putting in huge pages.</summary>
    private const int MaxCachedDensities = 1 << 15;

    private readonly Layout layout;
    private readonly Memo<int, object> weightsByLanes = new(capacity: 2);

    /// <param name="given">For tests, in place of the cheapest layout.</param>
    public StepPlan(DemeRules rules, Layout? given = null)
    {
        Rules = rules;
        layout = given ?? new StepCosts(rules).Cheapest();
        Slabs = layout.Slabs.Count;
        SlabWidth = layout.Slabs.Own;
        HaloRows = Method == Method.Discs ? rules.Wider.Reach : rules.ReachWithin(rules.Height);
        HaloColumns = Method == Method.Discs ? rules.Wider.Reach : rules.ReachWithin(rules.Width);

        // Discs are summed down the columns of the field itself, so its rows must not compete for the same cache sets.
        RowPitch = Method == Method.Discs && rules.Layers == 1 ? OddLines(SlabWidth) : rules.Layers * SlabWidth;
    }

    public DemeRules Rules { get; }

    public Method Method => layout.Method;

    /// <summary>How many rows above and below a site its averages read.</summary>
    public int HaloRows { get; }

    public int HaloColumns { get; }

    public int Slabs { get; }

    public int SlabWidth { get; }

    /// <summary>The doubles from one row of a slab to the next, in a <see cref="Field"/>.</summary>
    public int RowPitch { get; }

    /// <summary>The columns that are read for a slab: its own and its margins.</summary>
    public int SegmentLength => layout.Slabs.Length;

    /// <summary>The columns of a segment before its slab.</summary>
    public int Margin => layout.Slabs.Margin;

    /// <summary>The rows that can only be stepped together. Only <see cref="Method.Blocks"/> has more than one in each.</summary>
    public Segments Blocks => layout.Blocks;

    /// <summary>The fields that are averaged: the total density, and with genotypes that of each of the four alleles.</summary>
    public int Channels => Rules.Layers == 1 ? 1 : 5;

    public bool OutgrowsCache => (long)Rules.Height * Rules.Width * Rules.Layers > MaxCachedDensities;

    public double MemoryBytes
    {
        get
        {
            var fields = 2.0 * Rules.Height * Slabs * RowPitch;
            var tallies = (double)Rules.Height * Group * (4 + Rules.Layers + 1);
            var gains = (double)SegmentLength * (Method == Method.Blocks ? Blocks.Length / 2 : HaloRows);
            return sizeof(double) * (fields + tallies + gains + ScratchDoubles);
        }
    }

    /// <summary>The memory that each further tile adds: its scratch buffers, and the copies of its halo.</summary>
    public double TileBytes
    {
        get
        {
            // One in each of the two fields, two in outgoing messages and one in an incoming message.
            const double HaloCopies = 5;
            var haloRows = Math.Min(2 * (HaloRows + Blocks.Own - 1), Rules.Height);
            return sizeof(double) * (ScratchDoubles + (HaloCopies * haloRows * Slabs * RowPitch));
        }
    }

    /// <summary>A rough estimate of the time of a step, for scheduling.</summary>
    public double StepNanoseconds => StepCosts.Nanoseconds * layout.Work;

    private double ScratchDoubles
    {
        get
        {
            var modeRows = Method == Method.Blocks ? (Blocks.Length + Group) * (Rules.Layers == 1 ? 2 : 4) : 2 * HaloRows * Rules.Layers;
            var batchRows = 64 * (Channels + 3);
            return ((double)(modeRows + batchRows) * (SegmentLength + (2 * Group))) + (OutgrowsCache ? 2 * Arena.DoublesPerHugePage : 0);
        }
    }

    public static int RoundUp(int count, int multiple) => (count + multiple - 1) / multiple * multiple;

    /// <summary>Rounds up to an odd number of cache lines. Rows that lie so far apart fall in different sets of a cache.</summary>
    public static int OddLines(int doubles) => RoundUp(doubles, Group) | Group;

    /// <summary>The number of columns in a slab. Only the last slab may have fewer than <see cref="SlabWidth"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ColumnsOf(int slab) => Math.Min(SlabWidth, Rules.Width - (slab * SlabWidth));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SegmentStart(int slab) => (slab * SlabWidth) - Margin;

    /// <summary>Worked out once, for all of a point's tiles and replicas.</summary>
    public SpectralWeights<T> Weights<T>()
        where T : unmanaged, ILanes<T> => (SpectralWeights<T>)weightsByLanes.Get(T.Count, _ => new SpectralWeights<T>(this));

    public Stepper<T> CreateStepper<T>(Arena arena, RowTallies<T> tallies)
        where T : unmanaged, ILanes<T> => Method switch
        {
            Method.Discs => new DiscStepper<T>(this, arena, tallies),
            Method.ColumnSums => new ColumnSumStepper<T>(this, arena, tallies),
            _ => new BlockStepper<T>(this, arena, tallies),
        };
}
