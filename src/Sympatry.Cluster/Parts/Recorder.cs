using System.Buffers;
using Sympatry.Cluster.Records;

namespace Sympatry.Cluster.Parts;

/// <summary>Turns the parts' tallies into one simulation's series and averages, and commits its checkpoints and its outcome.</summary>
internal sealed class Recorder(Assignment assignment, SimulationPlan plan, Commit? from)
{
    private const int BlockRows = 1024, OutlineRows = 250;

    private readonly double[] row = new double[plan.Scenario.Observables.Count];
    private readonly double[] sums = from?.Sums ?? new double[plan.Scenario.Observables.Count];
    private readonly long[] counts = from?.Counts ?? new long[plan.Scenario.Observables.Count];
    private readonly List<int> snapshotParts = [.. from?.SnapshotParts ?? []];
    private readonly SeriesBuffer unwritten = new(null), outline = new(from?.Outline);
    private readonly ArrayBufferWriter<byte> joined = new();
    private readonly long outlineStride = 1 + (assignment.Experiment.Steps / assignment.Experiment.RecordEvery / OutlineRows);
    private long step = from?.Step ?? -1;

    public long CommittedStep { get; private set; } = from?.Step ?? 0;

    /// <summary>The series so far, thinned.</summary>
    public SeriesBlock Outline => outline.ToBlock();

    /// <summary>Takes the parts' answers, in order, to an order that brought them to <paramref name="reached"/>.</summary>
    public void Take(Answer[] answers, long reached)
    {
        var experiment = assignment.Experiment;
        for (var index = 0; index < answers[0].TallyEnds.Length; index++)
        {
            step = step < 0 ? 0 : step + Math.Min(experiment.RecordEvery - (step % experiment.RecordEvery), experiment.Steps - step);
            plan.Scenario.Observe(Join(answers, index), row);
            AddRow();
        }
        step = reached;
        while (snapshotParts.Count < experiment.Snapshots.Count && experiment.Snapshots[snapshotParts.Count] <= reached)
            snapshotParts.Add(plan.Cut.Parts);
    }

    /// <summary>Call once every part has saved. The checkpoint before stays, in case this one is damaged later.</summary>
    public void Commit()
    {
        WriteSeries();
        var commit = new Commit(step, plan.Cut.Parts, sums, counts, [.. snapshotParts], Outline);
        assignment.Records.WriteRow(new RecordKey(plan.Key, RecordKind.Commit, step), commit.Write);
        DropCheckpoints(beforeStep: CommittedStep);
        assignment.Records.Flush();
        CommittedStep = step;
    }

    /// <summary>Gives the averages and measures. They are stored once the records are next flushed.</summary>
    public double[] Finish(bool mayHaveCheckpoints)
    {
        WriteSeries();
        double[] values = [.. sums.Select((sum, index) => counts[index] == 0 ? double.NaN : sum / counts[index]), .. MeasureEnd()];
        assignment.Records.WriteRow(new RecordKey(plan.Key, RecordKind.Outcome), new Outcome(values, [.. snapshotParts]).Write);
        if (plan.Scenario.Measures.Count > 0 && !assignment.KeepsSnapshot(step))
            assignment.Records.Add(RecordTable.Delete(plan.Key, RecordKind.Snapshot, fromStep: step));
        if (mayHaveCheckpoints)
            DropCheckpoints(long.MaxValue);
        return values;
    }

    private ReadOnlySpan<byte> Join(Answer[] answers, int index)
    {
        if (answers.Length == 1)
            return answers[0].Tally(index);
        joined.ResetWrittenCount();
        foreach (var answer in answers)
            joined.Write(answer.Tally(index));
        return joined.WrittenSpan;
    }

    private void AddRow()
    {
        var experiment = assignment.Experiment;
        for (var index = 0; step > experiment.AverageFrom && index < row.Length; index++)
        {
            if (!double.IsNaN(row[index]))
                (sums[index], counts[index]) = (sums[index] + row[index], counts[index] + 1);
        }
        if (step / experiment.RecordEvery % outlineStride == 0 || step == experiment.Steps)
            outline.Add(step, row);
        unwritten.Add(step, row);
        if (unwritten.Steps.Count == BlockRows)
            WriteSeries();
    }

    private void WriteSeries()
    {
        if (unwritten.Steps.Count == 0)
            return;
        // The last step and the number of rows together decide the block, wherever checkpoints fell.
        assignment.Records.WriteRow(
            new RecordKey(plan.Key, RecordKind.Series, unwritten.Steps[^1], 0, unwritten.Steps.Count), unwritten.ToBlock().Write);
        unwritten.Clear();
    }

    private double[] MeasureEnd()
    {
        if (plan.Scenario.Measures.Count == 0)
            return [];
        assignment.Records.Flush();
        using var snapshot = new BinaryReader(new JoiningStream(assignment.Table.Snapshot(plan.Key, step, plan.Cut.Parts)));
        return plan.Scenario.MeasureEnd(snapshot, row);
    }

    private void DropCheckpoints(long beforeStep)
    {
        assignment.Records.Add(RecordTable.Delete(plan.Key, RecordKind.Commit, 0, beforeStep));
        assignment.Records.Add(RecordTable.Delete(plan.Key, RecordKind.Checkpoint, 0, beforeStep));
    }

    private sealed class SeriesBuffer(SeriesBlock? start)
    {
        private readonly List<double> observables = [.. start?.Observables ?? []];

        public List<long> Steps { get; } = [.. start?.Steps ?? []];

        public void Add(long step, ReadOnlySpan<double> row)
        {
            Steps.Add(step);
            observables.AddRange(row);
        }

        public void Clear()
        {
            Steps.Clear();
            observables.Clear();
        }

        public SeriesBlock ToBlock() => new([.. Steps], [.. observables]);
    }
}
