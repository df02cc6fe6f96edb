using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Sympatry.Modeling;

namespace Sympatry.Models.BirthDeath;

/// <summary>
/// A user's ρ(f), scaled to integrate to 1. It is kept against the deficit, how far a fitness falls short of <see cref="Top"/>,
/// since the theory and condensation both turn on the last digits there.
/// </summary>
internal sealed class FitnessDensity : IEquatable<FitnessDensity>
{
    private const int GuideCells = 1024;

    private readonly Curve given;

    // The segments that have any area, from the fittest down.
    private readonly Segment[] segments;

    // For equal cells of the distribution function, the first segment that reaches into each. A draw seldom needs to go further.
    private short[]? guide;

    public FitnessDensity(Curve given)
    {
        this.given = given;
        var top = Math.Min(given.Y.LastIndexOfAnyExcept(0.0) + 1, given.Count - 1);
        Top = given.X[top];
        var peak = given.MaxY;
        List<Segment> found = [];
        var total = 0.0;
        for (var point = top; point > 0; point--)
        {
            var width = given.X[point] - given.X[point - 1];
            var near = given.Y[point] / peak;
            var far = given.Y[point - 1] / peak;
            var area = width * (near + far) / 2;
            if (area > 0)
                found.Add(new Segment(Top - given.X[point], width, near / (near + far), Before: total, After: total + area));
            total += area;
        }
        segments = [.. found.Select(segment => segment with { Before = segment.Before / total, After = segment.After / total })];
        IsZeroAtTop = given.Y[top] == 0;
        Scale = 1 / peak / total;
    }

    /// <summary>The greatest fitness that a migrant can have.</summary>
    public double Top { get; }

    /// <summary>If so, ρ vanishes there as it does with κ = 1. If not, it ends as it does with κ = 0.</summary>
    public bool IsZeroAtTop { get; }

    /// <summary>The deficits at which the density bends.</summary>
    public IEnumerable<double> Corners => given.X.ToArray().Where(fitness => fitness <= Top).Select(fitness => Top - fitness);

    private double Scale { get; }

    /// <summary>The density at a deficit from 0 to <see cref="Top"/>.</summary>
    public double AtDeficit(double deficit)
    {
        // Subtracting a tiny deficit from the top would lose it, so the segment is found first, and the place in it from the deficit.
        var right = Math.Min(given.PointBefore(Math.BitDecrement(Top - deficit)) + 1, given.Count - 1);
        var share = Math.Clamp((deficit - (Top - given.X[right])) / (given.X[right] - given.X[right - 1]), 0, 1);
        return Scale * (given.Y[right] + (share * (given.Y[right - 1] - given.Y[right])));
    }

    public double ShareFitterThan(double fitness) => segments.Sum(segment => segment.AreaBelow(Top - fitness));

    /// <summary>The mean deficit of the fittest migrants, who make up this share of all. The share is above 0.</summary>
    public double MeanDeficitOfFittest(double share)
    {
        var limit = DeficitsAt(Vector256.Create(share), Guide())[0];
        return segments.Sum(segment => segment.MomentBelow(limit)) / share;
    }

    /// <summary>Replaces each uniform number, above 0 and up to 1, with a fitness, by inverting the distribution function.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Invert(Span<double> values)
    {
        var cells = Guide();
        var top = Top;
        var vectors = MemoryMarshal.Cast<double, Vector256<double>>(values);
        foreach (ref var shares in vectors)
            shares = Vector256.MaxNative(Vector256.Create(top) - DeficitsAt(shares, cells), Vector256<double>.Zero);
        foreach (ref var share in values[(vectors.Length * Vector256<double>.Count)..])
            share = double.MaxNative(top - DeficitsAt(Vector256.Create(share), cells)[0], 0);
    }

    public bool Equals(FitnessDensity? other) => given.Equals(other?.given);

    public override bool Equals(object? obj) => Equals(obj as FitnessDensity);

    public override int GetHashCode() => given.GetHashCode();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> DeficitsAt(Vector256<double> shares, short[] cells)
    {
        ref readonly var a = ref SegmentAt(shares[0], cells);
        ref readonly var b = ref SegmentAt(shares[1], cells);
        ref readonly var c = ref SegmentAt(shares[2], cells);
        ref readonly var d = ref SegmentAt(shares[3], cells);
        var start = Vector256.Create(a.Start, b.Start, c.Start, d.Start);
        var width = Vector256.Create(a.Width, b.Width, c.Width, d.Width);
        var near = Vector256.Create(a.NearShare, b.NearShare, c.NearShare, d.NearShare);
        var before = Vector256.Create(a.Before, b.Before, c.Before, d.Before);
        var after = Vector256.Create(a.After, b.After, c.After, d.After);

        // This solves the quadratic of Segment.AreaBelow, in the form that holds for a level segment too.
        var area = (shares - before) / (after - before);
        var square = (near * near) + (area * (Vector256<double>.One - near - near));
        return start + (width * area / (near + Vector256.Sqrt(Vector256.MaxNative(square, Vector256<double>.Zero))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref readonly Segment SegmentAt(double share, short[] cells)
    {
        int index = cells[double.ConvertToIntegerNative<int>(share * GuideCells)];
        while (segments[index].After < share)
            index++;
        return ref segments[index];
    }

    // Two threads may both make it, and make the same.
    private short[] Guide()
    {
        if (guide is not null)
            return guide;
        var cells = new short[GuideCells + 1];
        short index = 0;
        for (var cell = 0; cell <= GuideCells; cell++)
        {
            while (segments[index].After < (double)cell / GuideCells)
                index++;
            cells[cell] = index;
        }
        return guide = cells;
    }

    /// <param name="Start">Its least deficit.</param>
    /// <param name="NearShare">The density there, over the sum of the densities at both its ends.</param>
    /// <param name="Before">The share of migrants that are fitter than all of it.</param>
    /// <param name="After">That share with its own.</param>
    private readonly record struct Segment(double Start, double Width, double NearShare, double Before, double After)
    {
        public double AreaBelow(double deficit)
        {
            var along = Along(deficit);
            return (After - Before) * along * ((2 * NearShare) + ((1 - (2 * NearShare)) * along));
        }

        /// <summary>The integral of the deficit times the density, over the same part.</summary>
        public double MomentBelow(double deficit)
        {
            var along = Along(deficit);
            var aboutStart = (After - Before) * Width * along * along * (NearShare + (2 * (1 - (2 * NearShare)) * along / 3));
            return (Start * AreaBelow(deficit)) + aboutStart;
        }

        private double Along(double deficit) => Math.Clamp((deficit - Start) / Width, 0, 1);
    }
}
