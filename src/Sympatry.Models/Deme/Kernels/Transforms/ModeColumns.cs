using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>Points to the modes of consecutive rows. They lie in columns, so that work down a column reads memory in order.</summary>
/// <remarks><code>
/// column 0, of the first vector of modes    [row 0: re | im] [row 1: re | im] ...
/// column 1, a pitch further on              [row 0: re | im] [row 1: re | im] ...
/// </code></remarks>
internal readonly unsafe struct ModeColumns<T>(ArenaBuffer buffer, ComplexLanes<T>* start, nint columns, nint pitch)
    where T : unmanaged, ILanes<T>
{
    private static int DoublesPerMode => 2 * T.Count;

    public nint Columns => columns;

    /// <summary>The complex vectors from one column to the next.</summary>
    public nint Pitch => pitch;

    public ComplexLanes<T>* this[nint column] => start + (column * pitch);

    /// <param name="spare">Complex vectors after the last column.</param>
    public static ModeColumns<T> Allocate(Arena arena, int columns, int rows, int spare = 0)
    {
        // An odd pitch spreads a row's modes over the sets of a cache.
        var pitch = rows | 1;
        var buffer = arena.Allocate((((long)columns * pitch) + spare) * DoublesPerMode);
        return new(buffer, (ComplexLanes<T>*)buffer.Start, columns, pitch);
    }

    /// <summary>The same columns, from one of their rows on.</summary>
    [MethodImpl(AggressiveInlining)]
    public ModeColumns<T> From(nint row) => new(buffer, start + row, columns, pitch);

    [Conditional("DEBUG")]
    public void AssertRows(nint rows) => Debug.Assert(buffer.Contains((double*)start, (((columns - 1) * pitch) + rows) * DoublesPerMode));

    [MethodImpl(AggressiveInlining)]
    public void PrefetchRows(Prefetcher prefetcher, int rows) =>
        prefetcher.Add((double*)start, rows * DoublesPerMode, columns, pitch * DoublesPerMode);

    [MethodImpl(AggressiveInlining)]
    public void PrefetchColumn(Prefetcher prefetcher, nint column) => prefetcher.Add((double*)this[column], pitch * DoublesPerMode);

    public void ClearRows(int rows)
    {
        AssertRows(rows);
        for (var column = 0; column < columns; column++)
            new Span<ComplexLanes<T>>(this[column], rows).Clear();
    }
}
