namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// How one axis of a lattice is cut up. Each segment reads its own sites and a margin on either side, and gives its own sites' averages.
/// </summary>
/// <remarks><code>
/// the axis    [  own 0   |  own 1   |  own 2   | own 3 ]
/// segment 1       [margin|  own 1   |margin|..]
///                 |--------- Length ----------|
/// </code></remarks>
/// <param name="Own">The sites of each segment. The last may have fewer.</param>
/// <param name="Margin">The sites that are read before a segment's own. A transform of the whole axis needs none.</param>
/// <param name="Length">All the places of a segment. A transform covers them.</param>
internal readonly record struct Segments(int Count, int Own, int Margin, int Length)
{
    /// <summary>The fewest segments that a transform of this length allows, or null if it is too short.</summary>
    /// <param name="multiple">What <see cref="Own"/> must be a multiple of.</param>
    public static Segments? ForTransform(int size, int reach, Boundary boundary, int length, int multiple)
    {
        // A transform wraps round. A periodic axis does too, and a closed one needs empty places to keep its ends apart.
        if (boundary == Boundary.Closed ? length >= size + reach : length == size)
            return new(Count: 1, StepPlan.RoundUp(size, multiple), Margin: 0, length);
        var usable = (length - (2 * reach)) / multiple * multiple;
        return usable > 0 ? Evenly(size, usable, multiple) with { Margin = reach, Length = length } : null;
    }

    /// <summary>The fewest segments of at most <paramref name="most"/> sites, without margins.</summary>
    public static Segments Evenly(int size, int most, int multiple)
    {
        var count = StepPlan.RoundUp(size, most) / most;
        var own = StepPlan.RoundUp(StepPlan.RoundUp(size, count) / count, multiple);
        return new(count, own, Margin: 0, Length: own);
    }
}
