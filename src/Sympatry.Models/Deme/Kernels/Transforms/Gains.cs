using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>
/// The factors by which a neighbourhood multiplies modes. Its weights are symmetric along both axes, so their transform is real, and is
/// the same above and below. The factors also undo those that the transforms bring in.
/// </summary>
/// <remarks>
/// Each vector of a row's modes has a column of gains. With <see cref="Method.ColumnSums"/> it has one for each distance in rows,
/// and with <see cref="Method.Blocks"/> one for each mode down the column, from 0 to half the block's length.
/// </remarks>
internal sealed unsafe class Gains<T>
    where T : unmanaged, ILanes<T>
{
    private const int LineBytes = 64;

    // It never moves, and its gains start at the first whole cache line.
    private readonly double[] memory;
    private readonly T* first;

    public Gains(StepPlan plan, SpectralWeights<T> transforms, Neighbourhood neighbourhood)
    {
        var rules = plan.Rules;
        Weights = rules.Boundary == Boundary.Closed
            ? neighbourhood.Clip(rules.Height, rules.Width)
            : neighbourhood.Fold(rules.Height, rules.Width);
        Reach = Weights.GetLength(0) - 1;
        ColumnLength = transforms.DownColumns is null ? Distances : 1 + (plan.Blocks.Length / 2);
        memory = GC.AllocateArray<double>(checked((transforms.ModeVectors * ColumnLength * T.Count) + LineBytes), pinned: true);
        first = (T*)(((nint)Unsafe.AsPointer(ref memory[0]) + LineBytes - 1) & -LineBytes);

        using var arena = new Arena(useHugePages: false);
        var byDistance = (T*)arena.Allocate((long)transforms.ModeVectors * Distances * T.Count).Start;
        TransformRows(plan.SegmentLength, transforms, transforms.DownColumns is null ? first : byDistance, arena);
        if (transforms.DownColumns is { } down)
            TransformColumns(down, byDistance, transforms.ModeVectors, arena);
    }

    /// <summary>Fitted to the lattice, and indexed by distance in rows and in columns.</summary>
    public double[,] Weights { get; }

    /// <summary>The farthest row with a weight.</summary>
    public int Reach { get; }

    public int ColumnLength { get; }

    /// <summary>The centre, and an even number more, since they are summed two at a time. A gain beyond the reach is 0.</summary>
    private int Distances => 1 + StepPlan.RoundUp(Reach, 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Column(nint modeVector)
    {
        Debug.Assert(modeVector >= 0 && modeVector * ColumnLength * T.Count < memory.Length);
        return first + (modeVector * ColumnLength);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformRows(int length, SpectralWeights<T> transforms, T* byDistance, Arena arena)
    {
        // One factor is for the transform of the weights, and one for that of the densities.
        var scale = 1 / (RealTransform<T>.ForwardFactor * RealTransform<T>.ForwardFactor * length);
        var strip = arena.Allocate((length + 2) * T.Count).Start;
        for (var nearest = 0; nearest <= Reach; nearest += T.Count)
        {
            var lanes = Math.Min(T.Count, Reach + 1 - nearest);
            new Span<double>(strip, length * T.Count).Clear();
            for (var lane = 0; lane < lanes; lane++)
            {
                // Going both ways round, the weights may meet half-way.
                strip[lane] = Weights[nearest + lane, 0];
                for (var column = 1; column < Weights.GetLength(1); column++)
                {
                    strip[(column * T.Count) + lane] += Weights[nearest + lane, column];
                    strip[((length - column) * T.Count) + lane] += Weights[nearest + lane, column];
                }
            }
            transforms.AlongRows.Forward((T*)strip, Prefetcher.None);
            for (var mode = 0; mode <= length / 2; mode++)
            {
                var gains = byDistance + ((nint)(mode / T.Count) * Distances) + nearest;
                for (var lane = 0; lane < lanes; lane++)
                    ((double*)(gains + lane))[mode % T.Count] = strip[(2 * mode * T.Count) + lane] * scale;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformColumns(ComplexTransform<T> down, T* byDistance, int modeVectors, Arena arena)
    {
        var column = (ComplexLanes<T>*)arena.Allocate(2 * down.Length * T.Count).Start;
        for (var vector = 0; vector < modeVectors; vector++, byDistance += Distances)
        {
            new Span<ComplexLanes<T>>(column, down.Length).Clear();
            column[0].Re = byDistance[0];
            for (var distance = 1; distance <= Reach; distance++)
            {
                column[distance].Re += byDistance[distance];
                column[down.Length - distance].Re += byDistance[distance];
            }
            down.Forward(column, Prefetcher.None);
            for (var place = 0; place < down.Length; place++)
            {
                if (down.Modes[place] < ColumnLength)
                    Column(vector)[down.Modes[place]] = column[place].Re / T.All(down.Length);
            }
        }
    }
}
