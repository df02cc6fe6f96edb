using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>A sum of genotypes that is averaged over a neighbourhood.</summary>
internal enum Channel
{
    Total,
    FirstPlus,
    SecondPlus,
    FirstMinus,
    SecondMinus,
}

/// <summary>
/// The densities of an unbroken run of rows, which may pass the lattice's edge. They are stored by slab, then row, then layer,
/// so that a pass down a slab reads memory in order.
/// </summary>
internal sealed unsafe class Field(StepPlan plan, Arena arena, int firstRow, int rows)
{
    private readonly int height = plan.Rules.Height, width = plan.Rules.Width, layers = plan.Rules.Layers, slabWidth = plan.SlabWidth;
    private readonly double* densities = arena.Take((long)plan.Slabs * rows * plan.Rules.Layers * plan.SlabWidth);

    /// <summary>The first layer of a row within a slab. The other layers follow, a slab's width apart.</summary>
    [MethodImpl(AggressiveInlining)]
    public double* Piece(int slab, int row)
    {
        var held = row - firstRow;
        if ((uint)held >= (uint)height)
            held = ((held % height) + height) % height;
        return densities + ((((nint)slab * rows) + held) * layers * slabWidth);
    }

    /// <summary>Copies a whole row out, layer after layer.</summary>
    public void ReadRow(int row, Span<double> values)
    {
        for (var layer = 0; layer < layers; layer++)
        {
            for (var slab = 0; slab < plan.Slabs; slab++)
                Stored(slab, row, layer).CopyTo(values[((layer * width) + (slab * slabWidth))..]);
        }
    }

    public void WriteRow(int row, ReadOnlySpan<double> values)
    {
        for (var layer = 0; layer < layers; layer++)
        {
            for (var slab = 0; slab < plan.Slabs; slab++)
                values.Slice((layer * width) + (slab * slabWidth), plan.ColumnsOf(slab)).CopyTo(Stored(slab, row, layer));
        }
    }

    /// <summary>Copies out a run of columns, which wraps round the lattice as often as needed. It may write one vector too far.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Gather<T>(Channel channel, int row, int column, int count, double* into)
        where T : unmanaged, ILanes<T>
    {
        if ((uint)column >= (uint)width)
            column = ((column % width) + width) % width;
        var (slab, skipped) = Math.DivRem(column, slabWidth);
        while (count > 0)
        {
            var run = Math.Min(count, plan.ColumnsOf(slab) - skipped);
            Sum<T>(channel, Piece(slab, row) + skipped, run, into);
            into += run;
            count -= run;
            skipped = 0;
            slab = slab + 1 == plan.Slabs ? 0 : slab + 1;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Sum<T>(Channel channel, double* from, nint count, double* into)
        where T : unmanaged, ILanes<T>
    {
        nint pitch = slabWidth;
        if (layers == 1)
        {
            for (nint at = 0; at < count; at += T.Count)
                *(T*)(into + at) = *(T*)(from + at);
        }
        else if (channel == Channel.Total)
        {
            double* second = from + pitch, third = second + pitch, fourth = third + pitch;
            for (nint at = 0; at < count; at += T.Count)
                *(T*)(into + at) = *(T*)(from + at) + *(T*)(second + at) + (*(T*)(third + at) + *(T*)(fourth + at));
        }
        else
        {
            var mixed = from + (channel is Channel.FirstPlus or Channel.SecondMinus ? pitch : 2 * pitch);
            var pure = channel is Channel.FirstPlus or Channel.SecondPlus ? from : from + (3 * pitch);
            for (nint at = 0; at < count; at += T.Count)
                *(T*)(into + at) = *(T*)(pure + at) + *(T*)(mixed + at);
        }
    }

    private Span<double> Stored(int slab, int row, int layer) => new(Piece(slab, row) + (layer * slabWidth), plan.ColumnsOf(slab));
}
