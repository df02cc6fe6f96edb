using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>A sum of genotypes that is averaged over a neighbourhood: all four, or the two that carry one allele of one gene.</summary>
internal enum Channel
{
    Total,
    FirstPlus,
    SecondPlus,
    FirstMinus,
    SecondMinus,
}

/// <summary>
/// The densities of consecutive rows, which may wrap round the lattice's edge. They are stored by slab, then row, then layer,
/// so that a pass down a slab reads memory in order.
/// </summary>
/// <remarks><code>
/// slab 0   row 0 [ ++ | +− | −+ | −− ]   row 1 [ ++ | +− | −+ | −− ]   ...
/// slab 1   row 0 [ ++ | +− | −+ | −− ]   row 1 [ ++ | +− | −+ | −− ]   ...
/// </code>
/// Each layer takes a slab's width of doubles, even in the last slab, which may have fewer columns. Without genotypes there is one layer.
/// </remarks>
internal sealed unsafe class Field(StepPlan plan, Arena arena, int firstRow, int rows)
{
    private readonly int height = plan.Rules.Height;
    private readonly int width = plan.Rules.Width;
    private readonly int layers = plan.Rules.Layers;
    private readonly int slabWidth = plan.SlabWidth;
    private readonly int rowPitch = plan.RowPitch;
    private readonly bool isClosed = plan.Rules.Boundary == Boundary.Closed;
    private readonly ArenaBuffer densities = arena.Allocate((long)plan.Slabs * rows * plan.RowPitch);

    /// <summary>The first layer of a row within a slab. The other layers follow, a slab's width apart.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* SlabRow(int slab, int row)
    {
        Debug.Assert((uint)slab < (uint)plan.Slabs && IndexOf(row) < rows);
        return AddressToPrefetch(slab, row);
    }

    /// <summary>Whether the rows lie one after the other here, so that a kernel can read them in place.</summary>
    public bool HoldsInOrder(UnitRange wanted) =>
        IndexOf(wanted.Start) + wanted.Count <= rows && (!isClosed || (wanted.Start >= 0 && wanted.End <= height));

    /// <summary>Like <see cref="SlabRow"/>, but the row may lie past those that this field holds.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* AddressToPrefetch(int slab, int row) => densities.Start + ((((nint)slab * rows) + IndexOf(row)) * rowPitch);

    [MethodImpl(AggressiveOptimization)]
    public void PrefetchSlab(Prefetcher prefetcher, int slab, int row, int count) =>
        prefetcher.Add(AddressToPrefetch(slab, row), (nint)count * rowPitch);

    /// <summary>A slab's margins lie in the slabs on either side.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void PrefetchMargins(Prefetcher prefetcher, int slab, int row, int count)
    {
        if (plan.Slabs == 1)
            return;
        var left = (slab == 0 ? plan.Slabs : slab) - 1;
        var right = slab + 1 == plan.Slabs ? 0 : slab + 1;
        var layerPitch = rowPitch / layers;
        var leftColumns = Math.Min(StepPlan.RoundUp(plan.Margin, StepPlan.Group), slabWidth);
        var rightColumns = Math.Min(plan.SegmentLength - plan.Margin - slabWidth, slabWidth);
        prefetcher.Add(AddressToPrefetch(left, row) + plan.ColumnsOf(left) - leftColumns, leftColumns, count * layers, layerPitch);
        prefetcher.Add(AddressToPrefetch(right, row), rightColumns, count * layers, layerPitch);
    }

    /// <summary>Copies a whole row out, layer after layer.</summary>
    public void ReadRow(int row, Span<double> values)
    {
        for (var layer = 0; layer < layers; layer++)
        {
            for (var slab = 0; slab < plan.Slabs; slab++)
                StoredLayer(slab, row, layer).CopyTo(values[((layer * width) + (slab * slabWidth))..]);
        }
    }

    public void WriteRow(int row, ReadOnlySpan<double> values)
    {
        for (var layer = 0; layer < layers; layer++)
        {
            for (var slab = 0; slab < plan.Slabs; slab++)
                values.Slice((layer * width) + (slab * slabWidth), plan.ColumnsOf(slab)).CopyTo(StoredLayer(slab, row, layer));
        }
    }

    /// <summary>
    /// Copies out a channel's values in consecutive rows and columns. They wrap round the lattice as often as needed, or are 0 beyond a
    /// closed boundary, so no kernel needs to know the boundary.
    /// It writes whole vectors, so each row needs space for one more vector after <paramref name="count"/> doubles.
    /// </summary>
    /// <param name="pitch">The doubles from one row to the next, in <paramref name="into"/>.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Gather<T>(Channel channel, UnitRange wanted, int column, int count, double* into, nint pitch)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(count + T.Count <= pitch);
        if (!isClosed)
        {
            GatherWrapped<T>(channel, wanted, column, count, into, pitch);
            return;
        }
        var before = Math.Clamp(-column, 0, count);
        var inside = Math.Clamp(width - (column + before), 0, count - before);
        var insideRows = new UnitRange(Math.Clamp(0, wanted.Start, wanted.End), Math.Clamp(height, wanted.Start, wanted.End));

        // From left to right, since each piece may spill into the next.
        for (var row = wanted.Start; row < wanted.End; row++)
            Clear<T>(into + ((row - wanted.Start) * pitch), insideRows.Contains(row) ? before : count);
        var first = into + ((insideRows.Start - wanted.Start) * pitch) + before;
        if (inside > 0)
            GatherWrapped<T>(channel, insideRows, column + before, inside, first, pitch);
        for (var row = 0; row < insideRows.Count; row++)
            Clear<T>(first + (row * pitch) + inside, count - before - inside);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Clear<T>(double* values, nint count)
        where T : unmanaged, ILanes<T>
    {
        for (nint at = 0; at < count; at += T.Count)
            *(T*)(values + at) = default;
    }

    [MethodImpl(AggressiveOptimization)]
    private void GatherWrapped<T>(Channel channel, UnitRange wanted, int column, int count, double* into, nint pitch)
        where T : unmanaged, ILanes<T>
    {
        if ((uint)column >= (uint)width)
            column = ((column % width) + width) % width;
        var (slab, skipped) = Math.DivRem(column, slabWidth);
        while (count > 0)
        {
            var run = Math.Min(count, plan.ColumnsOf(slab) - skipped);
            for (var row = wanted.Start; row < wanted.End; row++)
                SumLayers<T>(channel, SlabRow(slab, row) + skipped, run, into + ((row - wanted.Start) * pitch));
            into += run;
            count -= run;
            skipped = 0;
            slab = slab + 1 == plan.Slabs ? 0 : slab + 1;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private int IndexOf(int row)
    {
        var index = row - firstRow;
        if ((uint)index >= (uint)height)
            index = ((index % height) + height) % height;
        return index;
    }

    [MethodImpl(AggressiveInlining)]
    private void SumLayers<T>(Channel channel, double* from, nint count, double* into)
        where T : unmanaged, ILanes<T>
    {
        nint pitch = slabWidth;
        Debug.Assert(count > 0 && densities.Contains(from, ((layers - 1) * pitch) + count + T.Count - 1));
        if (layers == 1)
        {
            // Two vectors at a time, and then the last, which may have been copied already.
            var last = (count - 1) & -T.Count;
            for (nint at = 0; at < last; at += 2 * T.Count)
            {
                *(T*)(into + at) = *(T*)(from + at);
                *(T*)(into + at + T.Count) = *(T*)(from + at + T.Count);
            }
            *(T*)(into + last) = *(T*)(from + last);
        }
        else if (channel == Channel.Total)
        {
            double* second = from + pitch, third = second + pitch, fourth = third + pitch;
            for (nint at = 0; at < count; at += T.Count)
                *(T*)(into + at) = *(T*)(from + at) + *(T*)(second + at) + (*(T*)(third + at) + *(T*)(fourth + at));
        }
        else
        {
            // An allele is carried by one mixed genotype, +− or −+, and by one pure genotype, ++ or −−.
            var mixed = from + (channel is Channel.FirstPlus or Channel.SecondMinus ? pitch : 2 * pitch);
            var pure = channel is Channel.FirstPlus or Channel.SecondPlus ? from : from + (3 * pitch);
            for (nint at = 0; at < count; at += T.Count)
                *(T*)(into + at) = *(T*)(pure + at) + *(T*)(mixed + at);
        }
    }

    private Span<double> StoredLayer(int slab, int row, int layer) => new(SlabRow(slab, row) + (layer * slabWidth), plan.ColumnsOf(slab));
}
