using System.Runtime.CompilerServices;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Simulations;

namespace Sympatry.Modeling.Adapters;

/// <summary>The rows that one tile holds, each with its random stream, and their exchange with the other tiles.</summary>
/// <remarks>
/// Rows are numbered as on the lattice, and the halo's numbers run on past its edges. A halo that is deep enough goes round the lattice,
/// and then holds several copies of one row. A lone tile has no copies: the rows beyond its edges are its own rows again.
/// </remarks>
internal sealed class TileRows<T>
    where T : unmanaged
{
    private readonly Dictionary<int, (int[] Sent, int[] Received)> exchanged;

    // Each peer has two buffers, which are used in turns, since it may still be reading the last one.
    private readonly Dictionary<(int Peer, int Turn), byte[]> buffers = [];
    private readonly RandomStream[] streams;
    private T[][] present;
    private T[][] next;
    private int turn;

    public TileRows(LatticeGeometry geometry, StreamSeed seed, Decomposition decomposition, int index)
    {
        Geometry = geometry;
        IsAlone = decomposition.Parts == 1;
        Own = IsAlone ? new UnitRange(0, geometry.Height) : decomposition[index];
        var depth = IsAlone ? geometry.Reach : geometry.HaloRows;
        Held = new UnitRange(Own.Start - depth, Own.End + depth);

        var halo = new Halo(decomposition, depth);
        Peers = halo.Peers(index);
        exchanged = Peers.ToDictionary(peer => peer, peer => (halo.Rows(index, peer), halo.Rows(peer, index)));
        streams = [.. Enumerable.Range(Held.Start, Held.Count).Select(row => new RandomStream(seed.Stream(geometry.Wrap(row))))];
        WrappedColumns = GC.AllocateArray<int>(geometry.Width + (2 * geometry.Reach), pinned: true);
        for (var place = 0; place < WrappedColumns.Length; place++)
            WrappedColumns[place] = geometry.WrapColumn(place - geometry.Reach);
        present = Allocate();
        next = geometry.Order == UpdateOrder.Simultaneous ? Allocate() : present;
    }

    public LatticeGeometry Geometry { get; }

    public bool IsAlone { get; }

    public UnitRange Own { get; }

    public UnitRange Held { get; }

    public int[] Peers { get; }

    /// <summary>For each column from −reach on, the column that it wraps to. It and the rows are pinned, for the windows.</summary>
    public int[] WrappedColumns { get; }

    public T[] Present(int row) => present[row - Held.Start];

    /// <summary>Where a step writes a row. For a sequential step, that is the present row itself.</summary>
    public T[] Next(int row) => next[row - Held.Start];

    public RandomStream StreamOf(int row) => streams[row - Held.Start];

    /// <summary>The tile's own rows, and so many of the halo on each side. A lone tile has only its own to work on.</summary>
    public UnitRange OwnAnd(int haloRows) => IsAlone ? Own : new UnitRange(Own.Start - haloRows, Own.End + haloRows);

    public void FinishStep() => (present, next) = (next, present);

    public void Send(Action<int, byte[]> send)
    {
        turn = 1 - turn;
        foreach (var peer in Peers)
        {
            var rows = exchanged[peer].Sent;
            if (!buffers.TryGetValue((peer, turn), out var message))
            {
                var rowBytes = Unsafe.SizeOf<Xoshiro256>() + (Geometry.Width * Unsafe.SizeOf<T>());
                message = new byte[checked(rows.Length * rowBytes)];
                buffers[(peer, turn)] = message;
            }
            using var writer = new BinaryWriter(new MemoryStream(message));
            foreach (var row in rows)
                Write(row, writer);
            send(peer, message);
        }

        if (!IsAlone && Held.Count > Geometry.Height)
        {
            for (var row = Own.Start; row < Own.End; row++)
                RefreshCopies(row);
        }
    }

    public void Receive(int peer, byte[] message)
    {
        using var reader = new BinaryReader(new MemoryStream(message));
        foreach (var y in exchanged[peer].Received)
        {
            var row = FirstCopyOf(y);
            Read(row, reader);
            RefreshCopies(row);
        }
    }

    /// <summary>A row's stream and then its sites, as in a message and in a checkpoint.</summary>
    public void Write(int row, BinaryWriter writer)
    {
        StreamOf(row).Generator.Save(writer);
        writer.WriteValues<T>(Present(row));
    }

    public void Read(int row, BinaryReader reader)
    {
        StreamOf(row).Generator = Xoshiro256.Load(reader);
        reader.ReadValues<T>(Present(row));
    }

    private int FirstCopyOf(int row) => Held.Start + Geometry.Wrap(row - Held.Start);

    private void RefreshCopies(int row)
    {
        for (var copy = FirstCopyOf(row); copy < Held.End; copy += Geometry.Height)
        {
            if (copy == row)
                continue;
            Present(row).CopyTo(Present(copy), 0);
            StreamOf(copy).Generator = StreamOf(row).Generator;
        }
    }

    private T[][] Allocate()
    {
        var count = IsAlone ? Own.Count : Held.Count;
        T[][] rows = [.. Enumerable.Range(0, count).Select(_ => GC.AllocateArray<T>(Geometry.Width, pinned: true))];
        return IsAlone ? [.. Enumerable.Range(Held.Start, Held.Count).Select(row => rows[Geometry.Wrap(row)])] : rows;
    }
}
