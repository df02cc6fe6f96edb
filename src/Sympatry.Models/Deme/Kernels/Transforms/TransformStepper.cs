using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>
/// Averages over any neighbourhood, by Fourier transforms along rows. A subclass does the work down the columns of modes, between the
/// transform forward and those back. Rows are transformed in strips, with one row in each lane. Lanes never mix, so neither the vector
/// width nor the rows that share a strip change a bit.
/// </summary>
/// <remarks>
/// A strip of rows a to d takes two forms, shown here for four lanes. A transposition turns either into the other.
/// <code>
/// by column, for transforms   [a0 b0 c0 d0] [a1 b1 c1 d1] [a2 b2 c2 d2] [a3 b3 c3 d3]   [a4 b4 c4 d4] ...
/// in squares, for breeding    [a0 a1 a2 a3] [b0 b1 b2 b3] [c0 c1 c2 c3] [d0 d1 d2 d3]   [a4 a5 a6 a7] ...
///
/// gathered   for each row of a strip (rowPitch):             [margin | slab | margin | padding]
/// strips     for rivals, then each channel's mates (stripPitch)
/// </code>
/// </remarks>
internal abstract unsafe class TransformStepper<T> : Stepper<T>
    where T : unmanaged, ILanes<T>
{
    private readonly DirectSums<T> direct;
    private readonly int length;

    // Pitches count doubles.
    private readonly nint rowPitch, stripPitch;
    private readonly ArenaBuffer gathered, strips;

    protected TransformStepper(StepPlan plan, Arena arena, RowTallies<T> tallies)
        : base(plan, tallies)
    {
        Weights = plan.Weights<T>();
        WhileReading = new Prefetcher(plan.OutgrowsCache);
        WhileBreeding = new Prefetcher(plan.OutgrowsCache);
        direct = new DirectSums<T>(plan, arena);
        length = plan.SegmentLength;

        // The minus alleles are not transformed, since each is the total less its plus allele.
        TransformedChannels = Math.Min(plan.Channels, (int)Channel.FirstMinus);
        rowPitch = StepPlan.OddLines(length + (2 * StepPlan.Group));
        stripPitch = (rowPitch * T.Count) + (8 * StepPlan.Group);
        gathered = arena.Allocate(rowPitch * T.Count);
        strips = arena.Allocate((1 + plan.Channels) * stripPitch);
    }

    protected SpectralWeights<T> Weights { get; }

    protected Prefetcher WhileReading { get; }

    protected Prefetcher WhileBreeding { get; }

    private Prefetcher Idle { get; } = Prefetcher.None;

    protected int TransformedChannels { get; }

    /// <summary>The doubles of a square of vectors.</summary>
    private static int Square
    {
        [MethodImpl(AggressiveInlining)]
        get => T.Count * T.Count;
    }

    /// <summary>Writes the modes of a strip's rows. Lanes past <paramref name="rows"/> hold leftovers.</summary>
    /// <param name="into">For each transformed channel.</param>
    /// <param name="place">That of the strip's first row in the columns.</param>
    /// <returns>The largest density in the rows' segments.</returns>
    [MethodImpl(AggressiveOptimization)]
    protected double TransformStrip(Field present, int slab, UnitRange rows, ReadOnlySpan<ModeColumns<T>> into, int place)
    {
        Debug.Assert(rows.Count <= T.Count && into.Length == TransformedChannels);
        var prefetcher = WhileReading;

        // No averages are held at this point, so the transform borrows their buffer.
        var strip = strips.Start;
        var largest = 0.0;
        for (var channel = Channel.Total; (int)channel < into.Length; channel++)
        {
            prefetcher.Tick();
            ReadStrip(present, channel, slab, rows, strip);
            if (channel == Channel.Total)
                largest = VectorMath.LargestLane(Largest((T*)strip, length), rows.Count);
            Weights.AlongRows.Forward((T*)strip, prefetcher);
            var modes = into[(int)channel].From(place);
            modes.AssertRows(T.Count);
            Debug.Assert(2 * modes.Columns * Square <= stripPitch && 2 * modes.Columns * T.Count >= length + 2);
            prefetcher.Tick();
            TransposeModes(strip, 2 * Square, (double*)modes[0], modes.Pitch * 2 * T.Count, modes.Columns);
        }
        return largest;
    }

    /// <summary>The largest average in the segments of some rows of a strip.</summary>
    [MethodImpl(AggressiveOptimization)]
    protected double LargestAverage(ModeColumns<T> modes, int rows)
    {
        TransformBack(modes, strips.Start, Idle);
        return VectorMath.LargestLane(Largest((T*)strips.Start, length), rows);
    }

    /// <summary>Turns a strip's modes into averages, and breeds its rows. <see cref="BeginBreeding"/> comes first.</summary>
    /// <param name="modes">Those of the rivals, and then those of each transformed channel's mates.</param>
    /// <param name="place">That of the strip's first row in the columns.</param>
    /// <param name="known">The largest averages that had a part in the modes. If null, each row is judged by its own.</param>
    [MethodImpl(AggressiveOptimization)]
    protected void BreedStrip(
        Field present, Field next, int slab, UnitRange rows, ReadOnlySpan<ModeColumns<T>> modes, int place, Peaks? known)
    {
        Debug.Assert(rows.Count <= T.Count && modes.Length == 1 + TransformedChannels);
        Debug.Assert((Plan.Margin + Plan.SlabWidth) * T.Count <= stripPitch);
        var rowPeaks = stackalloc T[2];
        var first = strips.Start + (Plan.Margin * T.Count);
        for (var index = 0; index < modes.Length; index++)
        {
            var strip = strips.Start + (index * stripPitch);
            TransformBack(modes[index].From(place), strip, WhileBreeding);
            if (known is null && index < 2)
                rowPeaks[index] = Largest((T*)strip, length);
            WhileBreeding.Tick();
            TransposeSquares(first + (index * stripPitch), T.Count, Square, first + (index * stripPitch), Plan.SlabWidth);
        }
        for (var lane = 0; lane < rows.Count; lane++)
        {
            var peaks = known ?? new Peaks(Rivals: ((double*)rowPeaks)[lane], Mates: ((double*)(rowPeaks + 1))[lane]);
            var rivals = first + (lane * T.Count);
            var averages = new Averages(rivals, rivals + stripPitch, stripPitch, Square) { HasMinus = peaks.SpoilsMates };
            Debug.Assert(averages.LieIn<T>(strips, Plan));
            if (peaks.SpoilsRivals)
                direct.AverageRivals(present, slab, rows.Start + lane, averages);
            if (peaks.SpoilsMates)
                direct.AverageMates(present, slab, rows.Start + lane, averages);
            Breed(present, next, slab, rows.Start + lane, averages);
        }
    }

    /// <summary>Begins a round of <see cref="WhileBreeding"/> with what a strip's own rows need.</summary>
    [MethodImpl(AggressiveOptimization)]
    protected void BeginBreeding(Field present, Field next, int slab, int row)
    {
        WhileBreeding.BeginRound();
        present.PrefetchSlab(WhileBreeding, slab, row, T.Count);
        next.PrefetchSlab(WhileBreeding, slab, row, T.Count);
    }

    /// <summary>Puts the rows' segments in a strip, by column. The slab's own part of a single layer is read where it lies.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void ReadStrip(Field present, Channel channel, int slab, UnitRange rows, double* strip)
    {
        // From left to right, since each piece may spill into the next.
        var inPlace = Plan.Rules.Layers == 1 && rows.Count == T.Count && present.HoldsInOrder(rows) ? Plan.ColumnsOf(slab) : 0;
        if (inPlace > 0)
        {
            GatherColumns(present, channel, slab, rows, new UnitRange(0, Plan.Margin), strip);
            TransposeSquares(present.SlabRow(slab, rows.Start), Plan.RowPitch, T.Count, strip + (Plan.Margin * T.Count), inPlace);
        }
        GatherColumns(present, channel, slab, rows, new UnitRange(inPlace > 0 ? Plan.Margin + inPlace : 0, length), strip);
    }

    /// <param name="columns">Counted from the start of the segment.</param>
    [MethodImpl(AggressiveOptimization)]
    private void GatherColumns(Field present, Channel channel, int slab, UnitRange rows, UnitRange columns, double* strip)
    {
        Debug.Assert(columns.Count >= 0 && gathered.Contains(gathered.Start, T.Count * rowPitch));
        Debug.Assert(strips.Contains(strip, (columns.End + T.Count) * T.Count));
        if (columns.Count == 0)
            return;
        present.Gather<T>(channel, rows, Plan.SegmentStart(slab) + columns.Start, columns.Count, gathered.Start, rowPitch);
        TransposeSquares(gathered.Start, rowPitch, T.Count, strip + (columns.Start * T.Count), columns.Count);
    }

    [MethodImpl(AggressiveOptimization)]
    private void TransformBack(ModeColumns<T> modes, double* strip, Prefetcher prefetcher)
    {
        modes.AssertRows(T.Count);
        Debug.Assert(strips.Contains(strip, stripPitch) && 2 * modes.Columns * Square <= stripPitch);
        prefetcher.Tick();
        TransposeModes((double*)modes[0], modes.Pitch * 2 * T.Count, strip, 2 * Square, modes.Columns);
        Weights.AlongRows.Inverse((T*)strip, prefetcher);
    }

    /// <summary>Transposes squares of vectors, and writes them one after the other.</summary>
    /// <param name="stride">The doubles from one vector of a square to the next.</param>
    /// <param name="pitch">The doubles from one square to the next.</param>
    [MethodImpl(AggressiveOptimization)]
    private static void TransposeSquares(double* from, nint stride, nint pitch, double* to, nint vectors)
    {
        for (var end = to + (vectors * T.Count); to < end; from += pitch, to += Square)
            T.Transpose(from, stride, to, T.Count);
    }

    /// <summary>Transposes squares of complex vectors, which lie a pitch apart.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void TransposeModes(double* from, nint fromPitch, double* to, nint toPitch, nint squares)
    {
        for (; squares > 0; squares--, from += fromPitch, to += toPitch)
        {
            T.Transpose(from, 2 * T.Count, to, 2 * T.Count);
            T.Transpose(from + T.Count, 2 * T.Count, to + T.Count, 2 * T.Count);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static T Largest(T* values, nint count)
    {
        // Several running maxima, so that one does not wait for the other.
        T a = default, b = default, c = default, d = default;
        var end = values + count;
        for (; values + 4 <= end; values += 4)
        {
            a = T.Max(a, values[0]);
            b = T.Max(b, values[1]);
            c = T.Max(c, values[2]);
            d = T.Max(d, values[3]);
        }
        for (; values < end; values++)
            a = T.Max(a, *values);
        return T.Max(T.Max(a, b), T.Max(c, d));
    }
}
