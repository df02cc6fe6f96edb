using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>
/// A Fourier transform in place, with a different sequence in each lane. Lanes never mix, so the vector width changes no bit.
/// Modes come out in a scrambled order, which does not matter to a convolution. The inverse gives the values times the length.
/// </summary>
/// <remarks>
/// The values are read as a polynomial modulo zⁿ − 1. A stage of radix r splits each remainder modulo zᵐ − w into r remainders modulo
/// zᵐᐟʳ − ʳ√w, one for each root. The remainders are the nodes of a tree, whose leaves are the modes. As soon as a node fits in the
/// L1 cache it is a piece, which is finished before the next is begun.
/// </remarks>
internal sealed unsafe class ComplexTransform<T>
    where T : unmanaged, ILanes<T>
{
    private const int MaxPieceBytes = 8 << 10;

    private readonly Stage[] stages;

    /// <summary>The stages before this one pass over all the values, and the others over one piece at a time.</summary>
    private readonly int firstInnerStage;

    public ComplexTransform(int length)
    {
        Length = length;
        PieceLength = length;
        var radices = TransformLengths.Radices(length);
        stages = new Stage[radices.Count];

        // With n nodes, the one that has k here is the remainder for w = e^(2πi k/n).
        int[] turns = [0];
        for (var index = 0; index < stages.Length; index++)
        {
            var radix = radices[index];
            stages[index] = new Stage(radix, length / turns.Length, passLength: IsPiece(PieceLength) ? PieceLength : length, turns);
            var children = new int[turns.Length * radix];
            for (var child = 0; child < children.Length; child++)
                children[child] = turns[child / radix] + (child % radix * turns.Length);
            turns = children;
            if (!IsPiece(PieceLength))
            {
                PieceLength /= radix;
                firstInnerStage++;
            }
        }
        Debug.Assert(turns.Length == length);
        Modes = turns;
        Pieces = length / PieceLength;
    }

    public int Length { get; }

    public int Pieces { get; }

    public int PieceLength { get; }

    /// <summary>The number of the mode that ends up in each place.</summary>
    public int[] Modes { get; }

    /// <param name="values">As many as the transform is long, which the caller asserts.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Forward(ComplexLanes<T>* values, Prefetcher prefetcher)
    {
        SplitIntoPieces(values, prefetcher);
        for (var piece = 0; piece < Pieces; piece++)
            ForwardPiece(values, piece, prefetcher);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Inverse(ComplexLanes<T>* values, Prefetcher prefetcher)
    {
        for (var piece = 0; piece < Pieces; piece++)
            InversePiece(values, piece, prefetcher);
        JoinPieces(values, prefetcher);
    }

    [MethodImpl(AggressiveOptimization)]
    public void SplitIntoPieces(ComplexLanes<T>* values, Prefetcher prefetcher)
    {
        for (var stage = 0; stage < firstInnerStage; stage++)
            stages[stage].Forward(values, piece: 0, prefetcher);
    }

    [MethodImpl(AggressiveOptimization)]
    public void ForwardPiece(ComplexLanes<T>* values, int piece, Prefetcher prefetcher)
    {
        for (var stage = firstInnerStage; stage < stages.Length; stage++)
            stages[stage].Forward(values, piece, prefetcher);
    }

    [MethodImpl(AggressiveOptimization)]
    public void InversePiece(ComplexLanes<T>* values, int piece, Prefetcher prefetcher)
    {
        for (var stage = stages.Length - 1; stage >= firstInnerStage; stage--)
            stages[stage].Inverse(values, piece, prefetcher);
    }

    [MethodImpl(AggressiveOptimization)]
    public void JoinPieces(ComplexLanes<T>* values, Prefetcher prefetcher)
    {
        for (var stage = firstInnerStage - 1; stage >= 0; stage--)
            stages[stage].Inverse(values, piece: 0, prefetcher);
    }

    private static bool IsPiece(int nodeLength) => nodeLength * sizeof(ComplexLanes<T>) <= MaxPieceBytes;

    private sealed class Stage
    {
        private readonly StagePass forward, inverse;

        // The roots of unity of the radix, and then the twiddle factors of each node's parts but the first.
        private readonly Phasor[] phasors;

        // What one pass covers: all the values, or a piece.
        private readonly nint passLength, twiddlesPerPass;
        private readonly nint radix;

        public Stage(int radix, int nodeLength, int passLength, int[] turns)
        {
            var shape = new StageShape(T.Count, radix, nodeLength / radix, HasTwiddles: turns.Length > 1, IsInverse: false);
            forward = StageCompiler.For(shape);
            inverse = StageCompiler.For(shape with { IsInverse = true });
            phasors = new Phasor[radix + (turns.Length * (radix - 1))];
            var count = 0;
            for (var root = 0; root < radix; root++)
                phasors[count++] = Phasor.OfTurns(root, radix);
            foreach (var turn in turns)
            {
                for (var part = 1; part < radix; part++)
                    phasors[count++] = Phasor.OfTurns((long)turn * part, turns.Length * radix);
            }
            this.radix = radix;
            Debug.Assert(passLength % nodeLength == 0);
            this.passLength = passLength;
            twiddlesPerPass = passLength / nodeLength * (radix - 1);
        }

        [MethodImpl(AggressiveInlining)]
        public void Forward(ComplexLanes<T>* values, nint piece, Prefetcher prefetcher) => Pass(forward, values, piece, prefetcher);

        [MethodImpl(AggressiveInlining)]
        public void Inverse(ComplexLanes<T>* values, nint piece, Prefetcher prefetcher) => Pass(inverse, values, piece, prefetcher);

        [MethodImpl(AggressiveInlining)]
        private void Pass(StagePass pass, ComplexLanes<T>* values, nint piece, Prefetcher prefetcher)
        {
            prefetcher.Tick();
            var start = values + (piece * passLength);
            Debug.Assert(radix + ((piece + 1) * twiddlesPerPass) <= phasors.Length);
            fixed (Phasor* roots = &phasors[0])
                pass((nint)start, (nint)(start + passLength), (nint)(roots + radix + (piece * twiddlesPerPass)), (nint)roots);
        }
    }
}
