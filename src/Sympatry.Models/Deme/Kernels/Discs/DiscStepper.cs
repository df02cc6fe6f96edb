using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Discs;

/// <summary>
/// Averages over sharp discs, in O(R) additions a site. Nothing is subtracted, so an empty disc gives exactly 0 at any density.
/// </summary>
/// <remarks><code>
/// gathered     for each row of a batch (rowPitch):       [margin | some columns | margin | padding]
/// unfinished   for each channel, for each vector of columns (sumsPitch):  a vector for each row of each disc
/// averages     for each vector of columns (columnPitch), for rivals and then each channel's mates:
///              a vector for each row of a batch, and of the disc's lag
/// </code></remarks>
internal sealed unsafe class DiscStepper<T> : Stepper<T>
    where T : unmanaged, ILanes<T>
{
    private const int BatchRows = DiscCompiler.BatchRows;

    private readonly DiscSums bothDiscs, matingDisc;
    private readonly nint bothScratch, matingScratch;
    private readonly int reach;
    private readonly Prefetcher forMargins;

    // These count doubles.
    private readonly nint rowPitch, sumsPitch, columnPitch, rivalsLength, matesLength;
    private readonly ArenaBuffer gathered, unfinished, averages;

    // How far the prefetching has come, in the rows that the next batch reads and in those that this one breeds into.
    private double* toRead, toWrite;

    public DiscStepper(StepPlan plan, Arena arena, RowTallies<T> tallies)
        : base(plan, tallies)
    {
        reach = plan.HaloRows;
        Debug.Assert(reach <= plan.Margin);
        Disc competition = new(plan.Rules.Competition, reach), mating = new(plan.Rules.Mating, reach);
        (DiscSums, nint) Compile(params Disc[] discs) =>
            (DiscCompiler.For(T.Count, discs), DiscCompiler.AllocateScratch(arena, T.Count, discs));
        (bothDiscs, bothScratch) = Compile(competition, mating);
        (matingDisc, matingScratch) = plan.Channels > 1 ? Compile(mating) : (bothDiscs, bothScratch);
        forMargins = new Prefetcher(plan.OutgrowsCache);

        rowPitch = StepPlan.OddLines(plan.SegmentLength + T.Count);
        sumsPitch = (competition.HalfWidths.Length + mating.HalfWidths.Length) * T.Count;
        rivalsLength = (BatchRows + competition.Lag) * T.Count;
        matesLength = (BatchRows + mating.Lag) * T.Count;
        columnPitch = StepPlan.OddLines((int)(rivalsLength + (plan.Channels * matesLength)));
        gathered = arena.Allocate(BatchRows * rowPitch);
        unfinished = arena.Allocate(plan.Channels * sumsPitch * (plan.SlabWidth / T.Count));
        averages = arena.Allocate(columnPitch * (plan.SlabWidth / T.Count));
    }

    // The unfinished sums need no clearing: the halo's rows push out those of the last slab before the first average is used.
    [MethodImpl(AggressiveOptimization)]
    protected override void AdvanceSlab(Field present, Field next, int slab, UnitRange rows)
    {
        var endRow = rows.End + reach;
        for (var first = rows.Start - reach; first < endRow; first += BatchRows)
        {
            var batch = new UnitRange(first, Math.Min(first + BatchRows, endRow));
            var bred = new UnitRange(Math.Max(rows.Start, first - reach), batch.End - reach);
            toRead = present.AddressToPrefetch(slab, batch.End);
            toWrite = next.AddressToPrefetch(slab, bred.Start);
            forMargins.BeginRound();
            present.PrefetchMargins(forMargins, slab, batch.End, BatchRows);
            for (var channel = Channel.Total; (int)channel < Plan.Channels; channel++)
                AverageBatch(present, slab, channel, batch);
            for (var row = bred.Start; row < bred.End; row++)
            {
                var rivals = averages.Start + ((row + reach - first) * T.Count);
                var rowAverages = new Averages(rivals, rivals + rivalsLength, matesLength, columnPitch);
                Debug.Assert(rowAverages.LieIn<T>(averages, Plan));
                Breed(present, next, slab, row, rowAverages);
            }
        }
    }

    /// <summary>Away from the slab's edges a single layer is read where it lies, which saves a tenth of the time.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void AverageBatch(Field present, int slab, Channel channel, UnitRange batch)
    {
        var columns = Plan.ColumnsOf(slab);
        var inner = new UnitRange(Plan.Margin, (columns - Plan.Margin) & -StepPlan.Group);
        if (Plan.Rules.Layers > 1 || inner.Count < 8 * StepPlan.Group || !present.HoldsInOrder(batch))
        {
            GatherAndSum(present, slab, channel, batch, new UnitRange(0, columns));
            return;
        }
        GatherAndSum(present, slab, channel, batch, new UnitRange(0, inner.Start));
        Sum(present.SlabRow(slab, batch.Start) + inner.Start, Plan.RowPitch, channel, batch.Count, inner);
        GatherAndSum(present, slab, channel, batch, new UnitRange(inner.End, columns));
    }

    [MethodImpl(AggressiveOptimization)]
    private void GatherAndSum(Field present, int slab, Channel channel, UnitRange batch, UnitRange columns)
    {
        var count = StepPlan.RoundUp(columns.Count, StepPlan.Group) + (2 * Plan.Margin);
        Debug.Assert(count + T.Count <= rowPitch && gathered.Contains(gathered.Start, batch.Count * rowPitch));
        present.Gather<T>(channel, batch, Plan.SegmentStart(slab) + columns.Start, count, gathered.Start, rowPitch);
        Sum(gathered.Start + Plan.Margin, rowPitch, channel, batch.Count, columns);
    }

    /// <param name="sites">The first of the columns in the batch's first row, with a margin on either side of them.</param>
    [MethodImpl(AggressiveOptimization)]
    private void Sum(double* sites, nint pitch, Channel channel, int rows, UnitRange columns)
    {
        // The total is averaged over both discs, which gives rivals and mates. An allele is averaged over the mating disc alone.
        var isTotal = channel == Channel.Total;
        var sumDiscs = isTotal ? bothDiscs : matingDisc;
        var scratch = isTotal ? bothScratch : matingScratch;
        nint rowBytes = pitch * sizeof(double), batchBytes = rows * sizeof(T);
        var skipped = columns.Start / T.Count;
        var sums = unfinished.Start + ((((int)channel * (Plan.SlabWidth / T.Count)) + skipped) * sumsPitch);
        var into = averages.Start + (skipped * columnPitch) + (isTotal ? 0 : rivalsLength + ((int)channel * matesLength));
        for (var end = sites + columns.Count; sites < end; sites += T.Count, sums += sumsPitch, into += columnPitch)
        {
            Debug.Assert(unfinished.Contains(sums, sumsPitch) && averages.Contains(into, matesLength + (isTotal ? rivalsLength : 0)));
            forMargins.Tick();
            sumDiscs((nint)sites, rowBytes, batchBytes, (nint)sums, scratch, (nint)into, (nint)toRead, (nint)toWrite);
            toRead += BatchRows * T.Count;
            toWrite += BatchRows * T.Count;
        }
    }
}
