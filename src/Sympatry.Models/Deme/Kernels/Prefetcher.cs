using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// Asks for the rows that will soon be read and written, a few cache lines at each tick of a batch's arithmetic. Memory would otherwise
/// stand idle during the sums, and the sums would wait for it in between. Addresses past a field's end are harmless.
/// </summary>
internal unsafe struct Prefetcher
{
    private const int Line = 8;

    private readonly nint share, slabWidth, leftMargin, rightMargin, toWritten, toLeft, toRight;
    private double* read, nextPiece;

    /// <param name="share">The doubles to ask for at each tick.</param>
    public Prefetcher(StepPlan plan, Field present, Field next, int slab, int readRow, int writtenRow, int share)
    {
        (this.share, slabWidth) = (share, plan.SlabWidth);
        read = nextPiece = present.Piece(slab, readRow);
        toWritten = (nint)(next.Piece(slab, writtenRow) - read);
        if (plan.Slabs == 1)
            return;
        // The margins lie in the slabs on either side.
        (leftMargin, rightMargin) = (plan.Margin, plan.SegmentLength - plan.Margin - slabWidth);
        var left = (slab == 0 ? plan.Slabs : slab) - 1;
        toLeft = (nint)(present.Piece(left, readRow) - read) + plan.ColumnsOf(left) - 1;
        toRight = (nint)(present.Piece(slab + 1 == plan.Slabs ? 0 : slab + 1, readRow) - read);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Tick()
    {
        if (Sse.IsSupported && share > 0)
            AskForMore();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AskForMore()
    {
        var line = read;
        for (var end = line + share; line < end; line += Line)
        {
            Sse.Prefetch1(line);
            Sse.Prefetch1(line + toWritten);
        }
        for (read = line; nextPiece < line; nextPiece += slabWidth)
        {
            for (nint column = 0; column < leftMargin; column += Line)
                Sse.Prefetch1(nextPiece + toLeft - column);
            for (nint column = 0; column < rightMargin; column += Line)
                Sse.Prefetch1(nextPiece + toRight + column);
        }
    }
}
