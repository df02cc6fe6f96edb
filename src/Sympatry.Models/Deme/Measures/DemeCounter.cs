using System.Runtime.CompilerServices;

namespace Sympatry.Models.Deme.Measures;

/// <summary>
/// Counts the regions above a density, joined by edges and across the boundary, holding three rows at a time.
/// Each run of dense sites in a row starts as a region, and each joining of two regions takes one away.
/// </summary>
internal sealed class DemeCounter
{
    private readonly double threshold;
    private readonly int width, mostRuns;

    // A forest over the runs of the first, the present and the previous row, in that order. The smaller label is always the root,
    // so a region that goes on is never named after a run that is about to be dropped.
    private readonly int[] parents;
    private List<(int Start, int End)> present = [], previous = [];
    private List<(int Start, int End)>? first;
    private long regions;

    public DemeCounter(int width, double threshold)
    {
        (this.width, this.threshold, mostRuns) = (width, threshold, (width + 1) / 2);
        parents = new int[3 * mostRuns];
    }

    private int PresentLabels => mostRuns;

    private int PreviousLabels => 2 * mostRuns;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> row)
    {
        FindRuns(row);
        regions += present.Count;
        for (var run = 0; run < present.Count; run++)
            parents[PresentLabels + run] = first is null ? parents[run] = run : PresentLabels + run;
        first ??= [.. present];
        if (present.Count > 1 && present[0].Start == 0 && present[^1].End == width)
            Join(PresentLabels, PresentLabels + present.Count - 1);
        JoinToPrevious(present, PresentLabels);
        for (var run = 0; run < present.Count; run++)
        {
            var root = Root(PresentLabels + run);
            parents[PreviousLabels + run] = root < PresentLabels ? root : root + mostRuns;
        }
        (previous, present) = (present, previous);
    }

    /// <summary>Joins the last row to the first, and gives the count.</summary>
    public long Finish()
    {
        JoinToPrevious(first ?? [], 0);
        return regions;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindRuns(ReadOnlySpan<double> row)
    {
        present.Clear();
        for (var column = 0; column < row.Length; column++)
        {
            var start = column;
            while (column < row.Length && row[column] > threshold)
                column++;
            if (column > start)
                present.Add((start, column));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void JoinToPrevious(List<(int Start, int End)> runs, int labels)
    {
        for (int run = 0, above = 0; run < runs.Count && above < previous.Count;)
        {
            if (runs[run].Start < previous[above].End && previous[above].Start < runs[run].End)
                Join(labels + run, PreviousLabels + above);
            if (runs[run].End < previous[above].End)
                run++;
            else
                above++;
        }
    }

    private void Join(int one, int other)
    {
        (one, other) = (Root(one), Root(other));
        if (one == other)
            return;
        parents[Math.Max(one, other)] = Math.Min(one, other);
        regions--;
    }

    private int Root(int label)
    {
        while (parents[label] != label)
            label = parents[label] = parents[parents[label]];
        return label;
    }
}
