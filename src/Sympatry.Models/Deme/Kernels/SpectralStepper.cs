using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;
using Sympatry.Models.Simulations;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// Averages over any neighbourhood: transforms along rows, sums down the columns of modes, and transforms back.
/// Rows go in batches, one a lane, and lanes never mix, so neither the vector width nor the cut changes a bit.
/// </summary>
internal sealed unsafe class SpectralStepper<T> : Stepper<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A transform's round-off is below 2e-15 of the largest average in its segment, and must stay under the floor on mates.
    /// A row of a slab that passes this is summed directly.
    /// </summary>
    private const double LargestTransformedAverage = 256;

    private const int Group = StepPlan.Group;

    private readonly RowTransform transform;
    private readonly DirectSums<T> direct;
    private readonly int length, reach, matingReach, transformedChannels, ringRows;

    // In doubles: a gathered row, a batch of one average, one vector of modes for every row of the ring, and one channel's ring.
    private readonly nint rowPitch, batchPitch, modePitch, ringPitch;
    private readonly AlignedDoubles gains, gathered, rings, averages;

    public SpectralStepper(StepPlan plan, RowTallies<T> tallies)
        : base(plan, tallies)
    {
        transform = plan.Weights.Transform;
        direct = new DirectSums<T>(plan);
        (length, reach, matingReach) = (plan.SegmentLength, plan.HaloRows, plan.Weights.Mating.GetLength(0) - 1);
        transformedChannels = Math.Min(plan.Channels, (int)Channel.FirstMinus);
        ringRows = StepPlan.RoundUp(2 * reach, T.Count) + T.Count;
        rowPitch = length + Group;
        batchPitch = rowPitch * T.Count;
        // The first batch is repeated after the last, so that any batch of rows is unbroken.
        modePitch = (ringRows + T.Count) * T.Count;
        ringPitch = modePitch * (length / T.Count);
        gains = new AlignedDoubles(plan.Weights.Gains.Length);
        plan.Weights.Gains.CopyTo(new Span<double>(gains.Start, plan.Weights.Gains.Length));
        gathered = new AlignedDoubles(batchPitch);
        rings = new AlignedDoubles(transformedChannels * ringPitch);
        averages = new AlignedDoubles((1 + plan.Channels) * batchPitch);
    }

    public override void Dispose()
    {
        direct.Dispose();
        gains.Dispose();
        gathered.Dispose();
        rings.Dispose();
        averages.Dispose();
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void AdvanceSlab(Field present, Field next, int slab, UnitRange rows)
    {
        int firstRow = rows.Start - reach, endRow = rows.End + reach, transformed = 0;
        for (var row = rows.Start; row < rows.End; row += T.Count)
        {
            for (; firstRow + transformed < row + T.Count + reach; transformed += T.Count)
                TransformBatch(present, slab, new UnitRange(firstRow + transformed, endRow), transformed % ringRows);
            var peaks = AverageBatch((row - firstRow) % ringRows);
            for (var lane = 0; lane < Math.Min(T.Count, rows.End - row); lane++)
            {
                var found = new Averages(averages.Start + (lane * T.Count), batchPitch, T.Count * T.Count);
                if (((double*)&peaks)[lane] > LargestTransformedAverage)
                    direct.Average(present, slab, row + lane, found);
                Breed(present, next, slab, row + lane, found);
            }
        }
    }

    /// <summary>Puts the modes of the first batch of <paramref name="rows"/> in the ring. Lanes past the last row hold leftovers.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void TransformBatch(Field present, int slab, UnitRange rows, int ringRow)
    {
        double* segments = gathered.Start, batch = averages.Start;
        for (var channel = 0; channel < transformedChannels; channel++)
        {
            for (var lane = 0; lane < Math.Min(T.Count, rows.Count); lane++)
                present.Gather<T>((Channel)channel, rows.Start + lane, (slab * Plan.SlabWidth) - Plan.SegmentMargin, length, segments + (lane * rowPitch));
            for (nint column = 0; column < length; column += T.Count)
                T.Transpose(segments + column, rowPitch, batch + (column * T.Count), T.Count);
            transform.Forward((T*)batch);
            var ring = rings.Start + (channel * ringPitch);
            TransposeAll(batch, length, ring + (ringRow * T.Count), modePitch);
            if (ringRow == 0)
                TransposeAll(batch, length, ring + (ringRows * T.Count), modePitch);
        }
    }

    /// <summary>Fills <see cref="averages"/> for the batch that starts at a row of the ring, and gives each row's largest.</summary>
    [MethodImpl(AggressiveOptimization)]
    private T AverageBatch(int ringRow)
    {
        var found = new Averages(averages.Start, batchPitch, T.Count);
        SumDown<BothNeighbourhoods>(rings.Start, ringRow, reach, found.Mates(Channel.Total), found.Rivals);
        var peaks = T.Max(TransformBack(found.Rivals), TransformBack(found.Mates(Channel.Total)));
        for (var channel = 1; channel < transformedChannels; channel++)
        {
            T* total = (T*)found.Mates(Channel.Total), plus = (T*)found.Mates((Channel)channel), minus = (T*)found.Mates((Channel)channel + 2);
            SumDown<MatingOnly>(rings.Start + (channel * ringPitch), ringRow, matingReach, (double*)plus, null);
            TransformBack((double*)plus);
            for (nint at = 0, count = Plan.SlabWidth; at < count; at++)
                minus[at] = total[at] - plus[at];
        }
        return peaks;
    }

    /// <summary>Weighs the modes of the rows above and below, four rows at a time to keep eight sums in flight.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void SumDown<TWanted>(double* ring, nint ringRow, nint farthest, double* mates, double* rivals)
        where TWanted : struct
    {
        var both = typeof(TWanted) == typeof(BothNeighbourhoods);
        for (nint slot = 0; slot < length; slot += T.Count, ring += modePitch)
        {
            T* first = (T*)ring, wrap = first + ringRows;
            for (nint lane = 0; lane < T.Count; lane += 4)
            {
                var gain = gains.Start + (2 * (slot & -Group) * (reach + 1)) + (slot & (Group - 1));
                var above = first + ringRow + lane;
                above = above >= wrap ? above - ringRows : above;
                var below = above;
                T mating = *(T*)gain, competition = *(T*)(gain + Group);
                T m0 = above[0] * mating, m1 = above[1] * mating, m2 = above[2] * mating, m3 = above[3] * mating;
                T c0 = above[0] * competition, c1 = above[1] * competition, c2 = above[2] * competition, c3 = above[3] * competition;
                for (var last = gain + (2 * Group * farthest); gain < last;)
                {
                    gain += 2 * Group;
                    above = (above == first ? wrap : above) - 1;
                    below = (below == wrap ? first : below) + 1;
                    mating = *(T*)gain;
                    T p0 = above[0] + below[0], p1 = above[1] + below[1], p2 = above[2] + below[2], p3 = above[3] + below[3];
                    m0 = T.MultiplyAdd(p0, mating, m0);
                    m1 = T.MultiplyAdd(p1, mating, m1);
                    m2 = T.MultiplyAdd(p2, mating, m2);
                    m3 = T.MultiplyAdd(p3, mating, m3);
                    if (!both)
                        continue;
                    competition = *(T*)(gain + Group);
                    c0 = T.MultiplyAdd(p0, competition, c0);
                    c1 = T.MultiplyAdd(p1, competition, c1);
                    c2 = T.MultiplyAdd(p2, competition, c2);
                    c3 = T.MultiplyAdd(p3, competition, c3);
                }
                var sums = (T*)mates + slot + lane;
                (sums[0], sums[1], sums[2], sums[3]) = (m0, m1, m2, m3);
                if (!both)
                    continue;
                sums = (T*)rivals + slot + lane;
                (sums[0], sums[1], sums[2], sums[3]) = (c0, c1, c2, c3);
            }
        }
    }

    /// <summary>Turns a batch's modes into the averages of the slab, without its margin, and gives each row's largest.</summary>
    [MethodImpl(AggressiveOptimization)]
    private T TransformBack(double* batch)
    {
        TransposeAll(batch, length, batch, T.Count * T.Count);
        transform.Inverse((T*)batch);
        T even = default, odd = default;
        for (T* values = (T*)batch, end = values + length; values < end; values += 4)
            (even, odd) = (T.Max(even, T.Max(values[0], values[2])), T.Max(odd, T.Max(values[1], values[3])));
        TransposeAll(batch + (Plan.SegmentMargin * T.Count), Plan.SlabWidth, batch, T.Count * T.Count);
        return T.Max(even, odd);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void TransposeAll(double* from, nint vectors, double* to, nint squarePitch)
    {
        for (var end = from + (vectors * T.Count); from < end; from += T.Count * T.Count, to += squarePitch)
            T.Transpose(from, T.Count, to, T.Count);
    }

    private struct MatingOnly;

    private struct BothNeighbourhoods;
}
