using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Sympatry.Modeling.Adapters;

/// <summary>What the rules are being asked to do with a row.</summary>
internal enum RowAccess
{
    Starting,

    /// <summary>A simultaneous step, or an observable.</summary>
    ReadingNeighbours,
    ChangingNeighbours,
}

/// <summary>The row that a lattice's rules are working on, with the rows within their reach.</summary>
/// <remarks>
/// Its lookups are compiled into the user's rule, so they use pointers, and check only the reach. That is one comparison for all of a
/// rule's constant offsets. It keeps every index in bounds, since a site's column is below the width, and an interior site is at least
/// the reach away from both sides.
/// </remarks>
/// <param name="tile">Owns the pinned arrays that the pointers lead into, and so keeps them for as long as a site can be used.</param>
internal sealed unsafe class RowWindow<T>(TileRows<T> tile)
    where T : unmanaged
{
    private const int MaxReach = LatticeGeometry.MaxReach;

    private readonly int reach = tile.Geometry.Reach;

    /// <summary>At each column, from −reach on, the column that it wraps to.</summary>
    private readonly int* columns = AddressOf(tile.WrappedColumns) + tile.Geometry.Reach;

    /// <summary>The row dy further down is at <see cref="MaxReach"/> + dy, so a constant offset needs no arithmetic.</summary>
    private RowAddresses around;

    /// <summary>Where a site's own value is. In a simultaneous step, that is in the new lattice.</summary>
    private T* ownRow;

    /// <summary>The square of the reach, or −1 while there are no neighbours.</summary>
    private long maxSquaredOffset;
    private RowAccess access;

    public int Y { get; private set; }

    public void MoveTo(int row, T[] own, RowAccess rowAccess)
    {
        Debug.Assert(own.Length == tile.Geometry.Width);
        Y = tile.Geometry.Wrap(row);
        ownRow = AddressOf(own);
        access = rowAccess;
        maxSquaredOffset = rowAccess == RowAccess.Starting ? -1 : reach * reach;
        if (rowAccess == RowAccess.Starting)
            return;
        for (var dy = -reach; dy <= reach; dy++)
            around[MaxReach + dy] = (nint)AddressOf(tile.Present(row + dy));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Own(int x) => ref ownRow[(uint)x];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T At(int x, int dx, int dy, bool isInterior)
    {
        // Squares need no branch on the sign, which a random offset would mispredict.
        if (maxSquaredOffset < (long)dx * dx || maxSquaredOffset < (long)dy * dy)
            throw OutOfReach(dx, dy);
        var column = (nint)(uint)x + dx;
        if (!isInterior)
            column = (nint)(uint)(columns + (uint)x)[dx];
        return ref ((T*)Unsafe.Add(ref around[MaxReach], dy))[column];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Writable(int x, int dx, int dy, bool isInterior)
    {
        if (access == RowAccess.ReadingNeighbours)
            throw ReadOnly();
        return ref At(x, dx, dy, isInterior);
    }

    private static TElement* AddressOf<TElement>(TElement[] pinned)
        where TElement : unmanaged => (TElement*)Unsafe.AsPointer(ref pinned[0]);

    private static InvalidOperationException ReadOnly() => new(
        "Only a Step whose Order is Sequential or RandomSequential can assign to site[dx, dy]. To change the site itself, set site.Value.");

    private InvalidOperationException OutOfReach(int dx, int dy) => new(access == RowAccess.Starting
        ? "In Start, a site's neighbours are not there yet. Use site.X and site.Y to lay out a pattern."
        : $"site[{dx}, {dy}] is beyond the lattice's Reach of {reach}. Override Reach with a larger number.");

    [InlineArray((2 * MaxReach) + 1)]
    private struct RowAddresses
    {
        private nint first;
    }
}
