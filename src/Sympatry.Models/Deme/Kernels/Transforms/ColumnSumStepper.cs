using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>
/// Transforms along rows only, and sums the weighted modes of the rows above and below. That takes O(reach) a site, but needs little
/// memory, and a tile may start at any row.
/// </summary>
/// <remarks>
/// A column holds the rows of a batch, and those within reach of it. After each batch all columns slide on by its height. So each
/// writes its new rows over the oldest rows of the next, and nothing is moved until the room after the last column is used up.
/// <code>
/// before   [ column 0: a b c d ] [ column 1: a b c d ] . .
/// after    . . [ column 0: c d e f ] [ column 1: c d e f ]
/// </code>
/// </remarks>
internal sealed unsafe class ColumnSumStepper<T> : TransformStepper<T>
    where T : unmanaged, ILanes<T>
{
    private const int BatchRows = 16;
    private const int MaxSlide = 2048;

    private readonly int reach, roomToSlide;

    /// <summary>Those of each transformed channel's densities.</summary>
    private readonly ModeColumns<T>[] densities;

    /// <summary>Those of a batch's rivals, and then those of each transformed channel's mates.</summary>
    private readonly ModeColumns<T>[] averages;

    public ColumnSumStepper(StepPlan plan, Arena arena, RowTallies<T> tallies)
        : base(plan, arena, tallies)
    {
        reach = plan.HaloRows;
        roomToSlide = StepPlan.RoundUp(Math.Min(plan.Rules.Height, MaxSlide), BatchRows);
        densities = new ModeColumns<T>[TransformedChannels];
        averages = new ModeColumns<T>[1 + TransformedChannels];

        // Distances are summed in pairs, so one row past the reach may be read, with a gain of 0. It needs room at both ends.
        for (var channel = 0; channel < densities.Length; channel++)
            densities[channel] = ModeColumns<T>.Allocate(arena, Weights.ModeVectors, RowsAhead + BatchRows, roomToSlide + 2).From(1);
        for (var index = 0; index < averages.Length; index++)
            averages[index] = ModeColumns<T>.Allocate(arena, Weights.ModeVectors, BatchRows);
    }

    /// <summary>The rows that a column keeps from one batch to the next, in whole strips.</summary>
    private int RowsAhead => StepPlan.RoundUp(2 * reach, T.Count);

    [MethodImpl(AggressiveOptimization)]
    protected override void AdvanceSlab(Field present, Field next, int slab, UnitRange rows)
    {
        var read = new UnitRange(rows.Start - reach, rows.End + reach);
        var largestDensity = TransformRows(present, slab, read with { End = Math.Min(read.Start + RowsAhead, read.End) }, place: 0);
        for (int first = rows.Start, slid = 0; first < rows.End; first += BatchRows, slid += BatchRows)
        {
            if (slid == roomToSlide)
            {
                SlideBack();
                slid = 0;
            }
            var firstNew = first - reach + RowsAhead;
            var newRows = new UnitRange(firstNew, Math.Min(firstNew + BatchRows, read.End));
            largestDensity = Math.Max(largestDensity, TransformRows(present, slab, newRows, slid + RowsAhead));
            SumColumns(slid + reach);
            Peaks? known = largestDensity > Peaks.MaxHarmlessDensity ? null : Peaks.Harmless;
            for (var row = first; row < Math.Min(first + BatchRows, rows.End); row += T.Count)
            {
                BeginBreeding(present, next, slab, row);
                BreedStrip(present, next, slab, new UnitRange(row, Math.Min(row + T.Count, rows.End)), averages, place: row - first, known);
            }
        }
    }

    /// <summary>Puts the modes of some rows into the columns, from a place on.</summary>
    /// <returns>The largest density that was read.</returns>
    [MethodImpl(AggressiveOptimization)]
    private double TransformRows(Field present, int slab, UnitRange rows, int place)
    {
        var largest = 0.0;
        for (var row = rows.Start; row < rows.End; row += T.Count, place += T.Count)
        {
            WhileReading.BeginRound();
            present.PrefetchSlab(WhileReading, slab, row + T.Count, T.Count);
            present.PrefetchMargins(WhileReading, slab, row + T.Count, T.Count);
            var strip = new UnitRange(row, Math.Min(row + T.Count, rows.End));
            largest = Math.Max(largest, TransformStrip(present, slab, strip, densities, place));
        }
        return largest;
    }

    private void SlideBack()
    {
        foreach (var columns in densities)
        {
            var bytes = (long)columns.Columns * columns.Pitch * sizeof(ComplexLanes<T>);
            columns.From(roomToSlide).AssertRows(columns.Pitch);
            Buffer.MemoryCopy(columns.From(roomToSlide)[0], columns[0], bytes, bytes);
        }
    }

    /// <param name="place">That of the batch's first row in the columns.</param>
    [MethodImpl(AggressiveOptimization)]
    private void SumColumns(int place)
    {
        // The total is summed for both neighbourhoods at once, as far as the narrower reaches.
        Target rivals = new(Weights.Competition, averages[0]), mates = new(Weights.Mating, averages[1]);
        var (wider, narrower) = rivals.Gains.Reach >= mates.Gains.Reach ? (rivals, mates) : (mates, rivals);
        SumDown<Two>(densities[0].From(place), wider, narrower);
        for (var channel = 1; channel < densities.Length; channel++)
            SumDown<One>(densities[channel].From(place), new Target(Weights.Mating, averages[1 + channel]), narrower);
    }

    /// <summary>Sums for two rows and two distances at a time, since they share half of what they read.</summary>
    /// <typeparam name="TTargets">As a type, it makes the JIT compiler emit one loop for each choice.</typeparam>
    [MethodImpl(AggressiveOptimization)]
    private static void SumDown<TTargets>(ModeColumns<T> batch, in Target wider, in Target narrower)
        where TTargets : struct
    {
        batch.From(1 - wider.Gains.ColumnLength).AssertRows(BatchRows + (2 * (wider.Gains.ColumnLength - 1)));
        wider.Averages.AssertRows(BatchRows);
        narrower.Averages.AssertRows(BatchRows);
        for (var column = 0; column < batch.Columns; column++)
        {
            T* gains = wider.Gains.Column(column), otherGains = narrower.Gains.Column(column);
            T* gainsEnd = gains + wider.Gains.ColumnLength, otherEnd = otherGains + narrower.Gains.ColumnLength;
            T* sums = (T*)wider.Averages[column], otherSums = (T*)narrower.Averages[column];
            for (T* rows = (T*)batch[column], end = rows + (2 * BatchRows); rows < end; rows += 4, sums += 4, otherSums += 4)
                SumTwoRows<TTargets>(rows, gains, gainsEnd, sums, otherGains, otherEnd, otherSums);
        }
    }

    /// <remarks>
    /// Rows are two vectors apart, so even places hold real parts and odd ones imaginary parts. The sums are named for row 0 or 1.
    /// The pointer 'above' is at the farther distance over row 0, and 'below' at the nearer one under it.
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    private static void SumTwoRows<TTargets>(T* rows, T* gain, T* gainsEnd, T* sums, T* otherGain, T* otherEnd, T* otherSums)
        where TTargets : struct
    {
        T* above = rows - 4, below = rows + 2;
        var centre = *gain++;
        T re0 = T.MultiplyFrom(centre, rows), im0 = T.MultiplyFrom(centre, rows + 1);
        T re1 = T.MultiplyFrom(centre, rows + 2), im1 = T.MultiplyFrom(centre, rows + 3);
        if (typeof(TTargets) == typeof(Two))
        {
            centre = *otherGain++;
            T otherRe0 = T.MultiplyFrom(centre, rows), otherIm0 = T.MultiplyFrom(centre, rows + 1);
            T otherRe1 = T.MultiplyFrom(centre, rows + 2), otherIm1 = T.MultiplyFrom(centre, rows + 3);
            for (; otherGain < otherEnd; gain += 2, otherGain += 2, above -= 4, below += 4)
            {
                T near = gain[0], far = gain[1], otherNear = otherGain[0], otherFar = otherGain[1];
                T upper = above[2], lower = below[2];
                AddToBoth(T.AddFrom(upper, below), ref re0, near, ref otherRe0, otherNear);
                AddToBoth(T.AddFrom(lower, above + 4), ref re1, near, ref otherRe1, otherNear);
                AddToBoth(T.AddFrom(lower, above), ref re0, far, ref otherRe0, otherFar);
                AddToBoth(T.AddFrom(upper, below + 4), ref re1, far, ref otherRe1, otherFar);
                (upper, lower) = (above[3], below[3]);
                AddToBoth(T.AddFrom(upper, below + 1), ref im0, near, ref otherIm0, otherNear);
                AddToBoth(T.AddFrom(lower, above + 5), ref im1, near, ref otherIm1, otherNear);
                AddToBoth(T.AddFrom(lower, above + 1), ref im0, far, ref otherIm0, otherFar);
                AddToBoth(T.AddFrom(upper, below + 5), ref im1, far, ref otherIm1, otherFar);
            }
            (otherSums[0], otherSums[1], otherSums[2], otherSums[3]) = (otherRe0, otherIm0, otherRe1, otherIm1);
        }
        for (; gain < gainsEnd; gain += 2, above -= 4, below += 4)
        {
            T near = gain[0], far = gain[1];
            T upper = above[2], lower = below[2];
            T.AddProduct(ref re0, T.AddFrom(upper, below), near);
            T.AddProduct(ref re1, T.AddFrom(lower, above + 4), near);
            T.AddProduct(ref re0, T.AddFrom(lower, above), far);
            T.AddProduct(ref re1, T.AddFrom(upper, below + 4), far);
            (upper, lower) = (above[3], below[3]);
            T.AddProduct(ref im0, T.AddFrom(upper, below + 1), near);
            T.AddProduct(ref im1, T.AddFrom(lower, above + 5), near);
            T.AddProduct(ref im0, T.AddFrom(lower, above + 1), far);
            T.AddProduct(ref im1, T.AddFrom(upper, below + 5), far);
        }
        (sums[0], sums[1], sums[2], sums[3]) = (re0, im0, re1, im1);
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddToBoth(T pair, ref T sum, T gain, ref T otherSum, T otherGain)
    {
        T.AddProduct(ref sum, pair, gain);
        T.AddProduct(ref otherSum, pair, otherGain);
    }

    /// <summary>A neighbourhood, and where its sums go.</summary>
    private readonly record struct Target(Gains<T> Gains, ModeColumns<T> Averages);

    private struct One;

    private struct Two;
}
