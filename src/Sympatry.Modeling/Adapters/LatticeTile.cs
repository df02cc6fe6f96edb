using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Simulations;

namespace Sympatry.Modeling.Adapters;

/// <summary>Applies a <see cref="Lattice{T}"/>'s rules to a full-width strip. <see cref="LatticeGeometry"/> explains the phases.</summary>
internal sealed class LatticeTile<T>(LatticeAdapter<T> adapter, Lattice<T> rules, TileRows<T> rows, StreamSeed seed) : Part
    where T : unmanaged
{
    private readonly LatticeGeometry geometry = rows.Geometry;
    private readonly RowWindow<T>[] windows = [.. Enumerable.Range(0, ModelRules.Lanes).Select(_ => new RowWindow<T>(rows))];
    private readonly int[] phases = new int[rows.Geometry.Phases];
    private readonly int[] phaseOfRow = [.. Enumerable.Range(rows.Held.Start, rows.Held.Count).Select(rows.Geometry.PhaseOf)];

    /// <summary>Every tile has a copy, so all take the phases in the same order.</summary>
    private readonly RandomStream phaseStream = new(seed.Stream(unit: -1));

    private readonly UnitRange interior = rows.Geometry.InteriorColumns;
    private readonly double[] sums = new double[adapter.SiteObservables.Count];

    public override IReadOnlyList<int> Peers => rows.Peers;

    // Each is compiled only if the order needs it.
    private ColumnStep<T> StepSide => field ??= adapter.ColumnStepOf(rules, ColumnKind.Side);

    private ColumnStep<T> StepInterior => field ??= adapter.ColumnStepOf(rules, ColumnKind.Interior);

    private ColumnStep<T> StepRandom => field ??= adapter.ColumnStepOf(rules, ColumnKind.Random);

    public override void Initialize()
    {
        // The observables of step 0 look at neighbours before any rows have been exchanged.
        var started = rows.OwnAnd(geometry.Reach);
        for (var row = started.Start; row < started.End; row++)
        {
            windows[0].MoveTo(row, rows.Present(row), RowAccess.Starting);
            rules.CurrentStream = rows.StreamOf(row);
            for (var x = 0; x < geometry.Width; x++)
                rules.Start(new(windows[0], x));
        }
        rules.CurrentStream = null;
    }

    public override void Send(Action<int, byte[]> send) => rows.Send(send);

    public override void Receive(int peer, byte[] message) => rows.Receive(peer, message);

    public override void Advance()
    {
        rules.Time++;
        var phasesLeft = geometry.Rounds * phases.Length;
        for (var round = 0; round < geometry.Rounds; round++)
        {
            OrderPhases();
            var visits = geometry.VisitsIn(round);
            foreach (var phase in phases)
            {
                phasesLeft--;
                UpdatePhase(phase, rows.OwnAnd(geometry.RowsUpdatedBeyondTile(phasesLeft)), visits);
            }
        }
        rows.FinishStep();
        PutStreamsAway();
    }

    public override void WriteTallies(BinaryWriter tallies)
    {
        for (var row = rows.Own.Start; row < rows.Own.End; row++)
        {
            windows[0].MoveTo(row, rows.Present(row), RowAccess.ReadingNeighbours);
            tallies.Write((double)rules.Time);
            adapter.SumRow(rules, windows[0], geometry.Width, sums);
            tallies.WriteValues<double>(sums);
        }
    }

    public override void WriteSnapshot(BinaryWriter snapshot)
    {
        for (var row = rows.Own.Start; row < rows.Own.End; row++)
        {
            foreach (var layer in adapter.Layers)
                snapshot.WriteValues<double>(ReadLayer(row, layer));
        }
    }

    public override void WritePreview(BinaryWriter previews)
    {
        var preview = new LatticePreview(geometry.Height, geometry.Width);
        foreach (var row in Enumerable.Range(rows.Own.Start, rows.Own.Count).Where(preview.Shows))
            preview.WriteRow(ReadLayer(row, adapter.Layers[0]), previews);
    }

    public override void Save(BinaryWriter checkpoint)
    {
        checkpoint.Write(rules.Time);
        phaseStream.Generator.Save(checkpoint);
        for (var row = rows.Own.Start; row < rows.Own.End; row++)
            rows.Write(row, checkpoint);
    }

    public override void Load(UnitRange saved, BinaryReader checkpoint)
    {
        rules.Time = checkpoint.ReadInt64();
        phaseStream.Generator = Xoshiro256.Load(checkpoint);

        // The rows before the tile's own are read into its first row, which is then read in its turn.
        var end = geometry.CanBeTiled ? Math.Min(saved.End, rows.Own.End) : geometry.Height;
        for (var row = saved.Start; row < end; row++)
            rows.Read(Math.Max(row, rows.Own.Start), checkpoint);
    }

    private void OrderPhases()
    {
        for (var phase = 0; phase < phases.Length; phase++)
            phases[phase] = phase;

        // In a fixed order, change would travel down the lattice faster than up.
        if (geometry.Order == UpdateOrder.RandomSequential)
            phaseStream.Shuffle<int>(phases);
    }

    /// <summary>
    /// A site's update often waits for that of the site before. The rows of a phase do not depend on each other, so several take turns,
    /// and the processor works on them all at once. Each row's sites keep their order and their random numbers.
    /// </summary>
    private void UpdatePhase(int phase, UnitRange updated, int visits)
    {
        var lanes = 0;
        for (var row = updated.Start; row < updated.End; row++)
        {
            if (phaseOfRow[row - rows.Held.Start] != phase)
                continue;
            PutInLane(row, lanes);
            lanes++;
            if (lanes == ModelRules.Lanes)
            {
                UpdateLanes(lanes, visits);
                lanes = 0;
            }
        }
        UpdateLanes(lanes, visits);
    }

    private void PutInLane(int row, int lane)
    {
        var isSimultaneous = geometry.Order == UpdateOrder.Simultaneous;
        if (isSimultaneous)
            rows.Present(row).CopyTo(rows.Next(row), 0);
        windows[lane].MoveTo(row, rows.Next(row), isSimultaneous ? RowAccess.ReadingNeighbours : RowAccess.ChangingNeighbours);
        rules.Lane = lane;
        rules.CurrentStream = rows.StreamOf(row);
    }

    private void UpdateLanes(int lanes, int visits)
    {
        var isRandom = geometry.Order == UpdateOrder.RandomSequential;
        if (isRandom && lanes == ModelRules.Lanes)
        {
            VisitInAllLanes(visits);
            return;
        }
        if (lanes == ModelRules.Lanes)
        {
            SweepAllLanes(StepSide, 0, interior.Start);
            SweepAllLanes(StepInterior, interior.Start, interior.End);
            SweepAllLanes(StepSide, interior.End, geometry.Width);
            return;
        }
        for (var visit = 0; visit < visits; visit++)
        {
            for (var lane = 0; lane < lanes; lane++)
            {
                rules.Lane = lane;
                rules.Step(new(windows[lane], isRandom ? ColumnStepCompiler<T>.DrawColumn(geometry.Width, rules) : visit));
            }
        }
    }

    private void SweepAllLanes(ColumnStep<T> step, int start, int end)
    {
        // Locals keep these in registers through the loop.
        var (first, second, third, fourth) = (windows[0], windows[1], windows[2], windows[3]);
        for (var x = start; x < end; x++)
            step(first, second, third, fourth, x);
    }

    private void VisitInAllLanes(int visits)
    {
        var (step, width) = (StepRandom, geometry.Width);
        var (first, second, third, fourth) = (windows[0], windows[1], windows[2], windows[3]);
        for (var visit = 0; visit < visits; visit++)
            step(first, second, third, fourth, width);
    }

    private void PutStreamsAway()
    {
        for (var lane = 0; lane < ModelRules.Lanes; lane++)
        {
            rules.Lane = lane;
            rules.CurrentStream = null;
        }
    }

    private double[] ReadLayer(int row, NumberField layer) => Array.ConvertAll(rows.Present(row), site => layer.Read(site));
}
