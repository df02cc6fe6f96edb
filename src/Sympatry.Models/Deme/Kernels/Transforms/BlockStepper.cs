using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>
/// Transforms blocks of the lattice along both axes, so the work for a site hardly grows with the neighbourhoods.
/// A site's round-off depends on its whole block. So the plan fixes the blocks, and a tile transforms all of each that it has a row of.
/// </summary>
internal sealed unsafe class BlockStepper<T> : TransformStepper<T>
    where T : unmanaged, ILanes<T>
{
    private readonly ComplexTransform<T> down;
    private readonly Prefetcher whileConvolving;

    /// <summary>For each place of a transformed column, the bytes from the start of its gains to its own.</summary>
    private readonly nint[] gainBytes;

    /// <summary>Those of the rivals, and then those of each transformed channel, which become its mates' in place.</summary>
    private readonly ModeColumns<T>[] modes;

    public BlockStepper(StepPlan plan, Arena arena, RowTallies<T> tallies)
        : base(plan, arena, tallies)
    {
        down = Weights.DownColumns!;
        gainBytes = Array.ConvertAll(down.Modes, mode => (nint)Math.Min(mode, down.Length - mode) * sizeof(T));
        modes = new ModeColumns<T>[1 + TransformedChannels];
        for (var index = 0; index < modes.Length; index++)
            modes[index] = ModeColumns<T>.Allocate(arena, Weights.ModeVectors, down.Length + T.Count);
        whileConvolving = new Prefetcher(plan.OutgrowsCache);
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void AdvanceSlab(Field present, Field next, int slab, UnitRange rows)
    {
        var blocks = Plan.Blocks;
        for (var start = rows.Start / blocks.Own * blocks.Own; start < rows.End; start += blocks.Own)
        {
            var end = Math.Min(start + blocks.Own, Plan.Rules.Height);
            var read = new UnitRange(start - blocks.Margin, end + blocks.Margin);
            var largestDensity = TransformRows(present, slab, read);
            for (var channel = Channel.Total; (int)channel < TransformedChannels; channel++)
                ConvolveColumns(channel);
            var peaks = largestDensity > Peaks.MaxHarmlessDensity ? new Peaks(PeakOf(modes[0]), PeakOf(modes[1])) : Peaks.Harmless;
            BreedRows(present, next, slab, new UnitRange(Math.Max(start, rows.Start), Math.Min(end, rows.End)), read.Start, peaks);
        }
    }

    /// <summary>Fills the block with the modes of some rows, and the rest of it with zeros.</summary>
    /// <returns>The largest density that was read.</returns>
    [MethodImpl(AggressiveOptimization)]
    private double TransformRows(Field present, int slab, UnitRange rows)
    {
        Debug.Assert(rows.Count <= down.Length);
        var densities = modes.AsSpan(1);
        var largest = 0.0;
        for (var row = rows.Start; row < rows.End; row += T.Count)
        {
            var strip = new UnitRange(row, Math.Min(row + T.Count, rows.End));
            WhileReading.BeginRound();
            foreach (var columns in densities)
                columns.From(row - rows.Start).PrefetchRows(WhileReading, T.Count);
            present.PrefetchSlab(WhileReading, slab, strip.End, T.Count);
            present.PrefetchMargins(WhileReading, slab, strip.End, T.Count);
            largest = Math.Max(largest, TransformStrip(present, slab, strip, densities, place: row - rows.Start));
        }
        foreach (var columns in densities)
            columns.From(rows.Count).ClearRows(down.Length - rows.Count);
        return largest;
    }

    /// <summary>The total gives both rivals and mates, and an allele only mates. A piece goes forward and back while in cache.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void ConvolveColumns(Channel channel)
    {
        ModeColumns<T> mates = modes[1 + (int)channel], rivals = modes[0];
        mates.AssertRows(down.Length);
        rivals.AssertRows(down.Length);
        var prefetcher = whileConvolving;
        var hasRivals = channel == Channel.Total;
        for (var column = 0; column < mates.Columns; column++)
        {
            prefetcher.BeginRound();
            mates.PrefetchColumn(prefetcher, column + 1);
            prefetcher.Add((double*)Weights.Mating.Column(column + 1), Weights.Mating.ColumnLength * T.Count);
            if (hasRivals)
            {
                prefetcher.Add((double*)Weights.Competition.Column(column + 1), Weights.Competition.ColumnLength * T.Count);
                rivals.PrefetchColumn(prefetcher, column + 1);
            }
            down.SplitIntoPieces(mates[column], prefetcher);
            for (var piece = 0; piece < down.Pieces; piece++)
            {
                down.ForwardPiece(mates[column], piece, prefetcher);
                if (hasRivals)
                {
                    MultiplyPiece(mates[column], piece, Weights.Competition.Column(column), rivals[column]);
                    down.InversePiece(rivals[column], piece, prefetcher);
                }
                MultiplyPiece(mates[column], piece, Weights.Mating.Column(column), mates[column]);
                down.InversePiece(mates[column], piece, prefetcher);
            }
            down.JoinPieces(mates[column], prefetcher);
            if (hasRivals)
                down.JoinPieces(rivals[column], prefetcher);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void MultiplyPiece(ComplexLanes<T>* from, int piece, T* gains, ComplexLanes<T>* to)
    {
        var first = piece * down.PieceLength;
        Debug.Assert(first + down.PieceLength <= gainBytes.Length);
        fixed (nint* firstBytes = &gainBytes[first])
        {
            from += first;
            to += first;
            for (nint* bytes = firstBytes, end = bytes + down.PieceLength; bytes < end; bytes++, from++, to++)
            {
                var gain = *(T*)((byte*)gains + *bytes);
                to->Re = T.MultiplyFrom(gain, &from->Re);
                to->Im = T.MultiplyFrom(gain, &from->Im);
            }
        }
    }

    /// <summary>The largest average in the whole block, whichever of its rows a tile breeds.</summary>
    private double PeakOf(ModeColumns<T> averages)
    {
        var peak = 0.0;
        for (var row = 0; row < down.Length; row += T.Count)
            peak = Math.Max(peak, LargestAverage(averages.From(row), Math.Min(T.Count, down.Length - row)));
        return peak;
    }

    /// <param name="firstRead">The row of the lattice that is the block's first.</param>
    [MethodImpl(AggressiveOptimization)]
    private void BreedRows(Field present, Field next, int slab, UnitRange rows, int firstRead, Peaks peaks)
    {
        for (var row = rows.Start; row < rows.End; row += T.Count)
        {
            BeginBreeding(present, next, slab, row);
            foreach (var columns in modes)
                columns.From(row - firstRead + T.Count).PrefetchRows(WhileBreeding, T.Count);
            BreedStrip(present, next, slab, new UnitRange(row, Math.Min(row + T.Count, rows.End)), modes, place: row - firstRead, peaks);
        }
    }
}
