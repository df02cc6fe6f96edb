using System.Runtime.InteropServices;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme.Kernels;
using Sympatry.Models.Deme.Measures;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Tiles;

/// <summary>
/// A full-width strip of the lattice. Messages, snapshots and checkpoints all consist of whole rows, each written layer after layer.
/// </summary>
internal sealed class Tile<T> : Part
    where T : unmanaged, ILanes<T>
{
    // Stepping the interior by itself costs two more passes, which pays only in a tile this many times as tall as its halo.
    private const int MinHalosForInterior = 16;

    private readonly StepPlan plan;
    private readonly StreamSeed seed;
    private readonly UnitRange own;

    /// <summary>The rows that need no halo, which are stepped while the halo's messages travel. Empty in a thin tile.</summary>
    private readonly UnitRange interior;
    private readonly int[] peers;
    private readonly Dictionary<int, (int[] Sent, int[] Received)> haloRows;

    // Two buffers for each peer, used at odd and even steps. New ones at every step would keep the collector busy.
    private readonly Dictionary<(int Peer, bool Odd), byte[]> messages = [];
    private readonly Arena arena;
    private readonly RowTallies<T> tallies;
    private readonly Stepper<T> stepper;
    private readonly double[] rowBuffer;
    private Field present, next;
    private bool isOddStep;

    public Tile(StepPlan plan, StreamSeed seed, Decomposition decomposition, int index)
    {
        this.plan = plan;
        this.seed = seed;
        own = decomposition[index];
        var halo = new Halo(decomposition, plan.HaloRows + Overhang(plan, decomposition));
        peers = halo.Peers(index);
        haloRows = peers.ToDictionary(peer => peer, peer => (halo.Rows(index, peer), halo.Rows(peer, index)));
        if (haloRows.Values.Any(rows => 8.0 * rows.Sent.Length * plan.Rules.Layers * plan.Rules.Width > Array.MaxLength))
            throw new NotSupportedException("A tile's halo is above the limit of 2 GB. Make the lattice narrower, or use --tiles 1.");
        if (peers.Length > 0 && own.Count >= MinHalosForInterior * plan.HaloRows)
            interior = WholeBlocksIn(new UnitRange(own.Start + plan.HaloRows, own.End - plan.HaloRows));
        arena = new Arena(plan.OutgrowsCache);
        tallies = new RowTallies<T>(plan, arena, own);
        stepper = plan.CreateStepper(arena, tallies);
        stepper.Capacities.UseHugePages(own);
        rowBuffer = new double[plan.Rules.Layers * plan.Rules.Width];
        var held = halo.Held(index);
        present = new Field(plan, arena, held.Start, held.Count);
        next = new Field(plan, arena, held.Start, held.Count);
    }

    public override IReadOnlyList<int> Peers => peers;

    public override void Initialize()
    {
        var start = new StartingField(plan.Rules, seed);
        for (var row = own.Start; row < own.End; row++)
        {
            start.Fill(row, rowBuffer);
            SetRow(row);
        }
        RefuseOverflow(plan.Rules is { Initial: null, Habitat: not null }
            ? "Scale 'habitat' down."
            : "Scale 'initial' down: densities are in units of a site's capacity.");
    }

    public override void Send(Action<int, byte[]> send)
    {
        isOddStep = !isOddStep;
        foreach (var peer in peers)
        {
            var rows = haloRows[peer].Sent;
            if (!messages.TryGetValue((peer, isOddStep), out var message))
            {
                message = GC.AllocateUninitializedArray<byte>(rows.Length * rowBuffer.Length * sizeof(double));
                messages[(peer, isOddStep)] = message;
            }
            for (var index = 0; index < rows.Length; index++)
                present.ReadRow(rows[index], MemoryMarshal.Cast<byte, double>(message.AsSpan())[(index * rowBuffer.Length)..]);
            send(peer, message);
        }
        if (interior.Count > 0)
            stepper.Advance(present, next, interior);
    }

    public override void Receive(int peer, byte[] message)
    {
        var rows = haloRows[peer].Received;
        for (var index = 0; index < rows.Length; index++)
            present.WriteRow(rows[index], MemoryMarshal.Cast<byte, double>(message.AsSpan())[(index * rowBuffer.Length)..]);
    }

    public override void Advance()
    {
        if (interior.Count > 0)
        {
            stepper.Advance(present, next, own with { End = interior.Start });
            stepper.Advance(present, next, own with { Start = interior.End });
        }
        else
        {
            stepper.Advance(present, next, own);
        }
        (present, next) = (next, present);
        RefuseOverflow("Lower 'birth_rate'.");
    }

    public override void WriteTallies(BinaryWriter tallies) => this.tallies.Write(tallies);

    public override void WriteSnapshot(BinaryWriter snapshot)
    {
        for (var row = own.Start; row < own.End; row++)
        {
            present.ReadRow(row, rowBuffer);
            snapshot.WriteValues<double>(rowBuffer);
        }
    }

    public override void WritePreview(BinaryWriter previews)
    {
        var preview = new LatticePreview(plan.Rules.Height, plan.Rules.Width);
        foreach (var row in Enumerable.Range(own.Start, own.Count).Where(preview.Shows))
        {
            present.ReadRow(row, rowBuffer);
            var total = EndMeasures.SumLayers(rowBuffer, plan.Rules.Width);
            plan.Rules.Habitat?.FillGaps(row, total, double.NaN);
            preview.WriteRow(total, previews);
        }
    }

    // Only the start is random, so the densities are the whole state.
    public override void Save(BinaryWriter checkpoint) => WriteSnapshot(checkpoint);

    public override void Load(UnitRange saved, BinaryReader checkpoint)
    {
        for (var row = saved.Start; row < Math.Min(saved.End, own.End); row++)
        {
            checkpoint.ReadValues<double>(rowBuffer);
            if (own.Contains(row))
                SetRow(row);
        }
    }

    public override void Dispose()
    {
        arena.Dispose();
        base.Dispose();
    }

    /// <summary>The most rows by which a tile's blocks stick out of it, on either side.</summary>
    private static int Overhang(StepPlan plan, Decomposition decomposition)
    {
        var most = 0;
        for (var tile = 1; tile < decomposition.Parts; tile++)
        {
            var edge = decomposition[tile].Start;
            var blockEnd = Math.Min(StepPlan.RoundUp(edge, plan.Blocks.Own), plan.Rules.Height);
            most = Math.Max(most, Math.Max(edge % plan.Blocks.Own, blockEnd - edge));
        }
        return most;
    }

    private UnitRange WholeBlocksIn(UnitRange rows)
    {
        var start = StepPlan.RoundUp(rows.Start, plan.Blocks.Own);
        return new UnitRange(start, Math.Max(start, rows.End - (rows.End % plan.Blocks.Own)));
    }

    /// <summary>Copies the row buffer into the present field, and tallies it.</summary>
    private unsafe void SetRow(int row)
    {
        present.WriteRow(row, rowBuffer);
        for (var slab = 0; slab < plan.Slabs; slab++)
        {
            fixed (double* capacities = stepper.Capacities.SlabRow(slab, row))
                tallies.Add(slab, row, present.SlabRow(slab, row), capacities);
        }
    }

    private void RefuseOverflow(string remedy)
    {
        if (tallies.LargestDensity() > DemeRules.MaxDensity)
            throw new OverflowException($"A density is above the limit of {NumberValue.Format(DemeRules.MaxDensity)}. {remedy}");
    }
}
