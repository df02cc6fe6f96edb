namespace Sympatry.Models.Deme.Kernels.Discs;

/// <summary>A sharp neighbourhood, as a stack of windows.</summary>
/// <remarks><code>
///     . . # . .    half-width 0
///     . # # # .    half-width 1
///     # # # # #    half-width 2
///     . # # # .    half-width 1
///     . . # . .    half-width 0
/// </code></remarks>
internal sealed class Disc
{
    /// <param name="widestReach">That of the plan's wider neighbourhood.</param>
    public Disc(Neighbourhood neighbourhood, int widestReach)
    {
        var reach = neighbourhood.Reach;
        int HalfWidth(int row) => Enumerable.Range(1, reach).Count(column => neighbourhood.Weight(row, column) > 0);
        HalfWidths = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(HalfWidth)];
        Lag = widestReach - reach;
    }

    /// <summary>The sites on each side of the centre, for each row from the top.</summary>
    public int[] HalfWidths { get; }

    public int Reach => HalfWidths.Length / 2;

    /// <summary>The rows for which a site's average waits, until the wider disc has reached its bottom row too.</summary>
    public int Lag { get; }

    /// <summary>What turns a sum into an average.</summary>
    public double SiteWeight => 1.0 / HalfWidths.Sum(half => (2 * half) + 1);

    /// <summary>The same for discs that compile to the same code.</summary>
    public override string ToString() => $"{string.Join(',', HalfWidths)}+{Lag}";
}
