using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Deme.Kernels.Transforms;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>A method, and how it cuts up the lattice.</summary>
/// <param name="Blocks">Only <see cref="Method.Blocks"/> has more than one row in each.</param>
/// <param name="Work">That of a step, in the unit of <see cref="StepCosts"/>.</param>
internal readonly record struct Layout(Method Method, Segments Slabs, Segments Blocks, double Work);

/// <summary>
/// Estimates the work of a step for each way to make it, so that the cheapest can be chosen from the rules alone. The numbers were fitted
/// to timings with AVX2. They choose how sums are rounded, so changing one changes the last bits of some results.
/// </summary>
internal sealed class StepCosts(DemeRules rules)
{
    /// <summary>What a unit of work takes, roughly.</summary>
    public const double Nanoseconds = 0.035;

    /// <summary>The compiled code grows with the reach, and transforms are quicker well before this.</summary>
    private const int MaxDiscReach = 24;

    /// <summary>A batch of a wider slab outgrows the L2 cache.</summary>
    private const int MaxDiscSlabWidth = 512;

    // For each density that is bred and tallied.
    private const double Breeding = 13;

    // For each site that is fetched and transposed, on the way to a transform and back.
    private const double Moving = 13;

    // The same again, where a row is cut into segments whose margins come from other slabs.
    private const double Cutting = 8;

    // For the calls that each row of a slab takes.
    private const double RowOverhead = 1500;

    private readonly int rowReach = rules.ReachWithin(rules.Height), columnReach = rules.ReachWithin(rules.Width);
    private readonly int matingReach = rules.Mating.Reach, competitionReach = rules.Competition.Reach;

    private bool HasGenotypes => rules.Layers > 1;

    /// <summary>Work is counted for one transform forward and two back. Genotypes take three and four.</summary>
    private double TransformFactor => HasGenotypes ? 7.0 / 3 : 1;

    private double BreedingWork => Breeding * rules.Layers * rules.Height * rules.Width;

    private Segments SingleRows => new(Count: rules.Height, Own: 1, Margin: 0, Length: 1);

    public Layout Cheapest()
    {
        var discs = Discs();

        // Large averages would spoil a transform, but not the sums of discs.
        var usualDensity = (rules.Habitat?.LargestCapacity ?? 1) * Math.Max(1, rules.Thriving?.Density ?? 1);
        if (discs is not null && usualDensity > Peaks.MaxFastCapacity)
            return discs.Value;
        var cheapest = discs;
        foreach (var layout in TransformLayouts())
        {
            if (cheapest is null || layout.Work < cheapest.Value.Work)
                cheapest = layout;
        }
        return cheapest!.Value;
    }

    /// <summary>Null unless both neighbourhoods are small sharp discs.</summary>
    public Layout? Discs()
    {
        var reach = Math.Max(matingReach, competitionReach);
        if (!rules.Wider.IsSharp || reach > MaxDiscReach)
            return null;
        var slabs = Segments.Evenly(rules.Width, MaxDiscSlabWidth, StepPlan.Group);
        var margin = StepPlan.RoundUp(reach, StepPlan.Group);

        // The windows, then the rows of both discs, and with genotypes the same for the mating disc of each of four alleles.
        var perSite = (2.0 * reach) + (2.2 * (matingReach + competitionReach)) + (HasGenotypes ? 4 * (10 + (4.2 * matingReach)) : 0);
        var sums = (rules.Height + (2.0 * reach)) * slabs.Count * ((slabs.Own * perSite) + RowOverhead);
        return new(Method.Discs, slabs with { Margin = margin, Length = slabs.Own + (2 * margin) }, SingleRows, sums + BreedingWork);
    }

    /// <summary>The layouts of both methods that transform, as far as they are worth comparing.</summary>
    private List<Layout> TransformLayouts()
    {
        List<Layout> layouts = [];
        var allBlocks = BestOfEachSize(rules.Height, rowReach, valuesPerMode: 1, multiple: 1);
        foreach (var slabs in BestOfEachSize(rules.Width, columnReach, valuesPerMode: 2, multiple: StepPlan.Group))
        {
            var perSite = Moving + (slabs.Count > 1 ? Cutting : 0) + TransformWork(slabs.Length / 2);
            var row = TransformFactor * slabs.Count * ((slabs.Length * perSite) + RowOverhead);
            layouts.Add(ColumnSums(slabs, row));
            foreach (var blocks in allBlocks)
                layouts.Add(Blocks(slabs, blocks, row));
        }
        return layouts;
    }

    private static double TransformWork(int length)
    {
        var work = 0;
        foreach (var radix in TransformLengths.Radices(length))
            work += radix switch { 2 => 8, 3 => 10, 4 => 11, 5 => 15, 6 => 16, 8 => 13, 10 => 22, _ => 3 * radix };

        // A long one outgrows the L1 cache.
        return work + (length > 512 ? 4 : 0);
    }

    /// <param name="row">The work of transforming a whole row forward, and back.</param>
    private Layout ColumnSums(Segments slabs, double row)
    {
        var mating = Math.Min(matingReach, rowReach);
        var narrower = Math.Min(mating, competitionReach);
        var perValue = 5 + (2.0 * rowReach) + (0.6 * narrower) + (HasGenotypes ? 2 * (3 + (1.6 * mating)) : 0);

        // Each batch reads all the rows within reach and their gains, which is slower as they outgrow the L2 cache.
        var kilobytes = TransformFactor * ((3 * rowReach) + 48) * slabs.Length * sizeof(double) / 1024;
        perValue *= kilobytes <= 512 ? 1 : kilobytes <= 2048 ? 1.08 : 1.3;
        var sums = perValue * rules.Height * slabs.Count * (slabs.Length + StepPlan.Group);
        return new(Method.ColumnSums, slabs, SingleRows, RowsWork(row, extraRows: 2 * rowReach) + sums + BreedingWork);
    }

    private Layout Blocks(Segments slabs, Segments blocks, double row)
    {
        // Beyond the caches, the charge stands for the memory that a large block takes.
        var sites = (long)slabs.Length * blocks.Length;
        var doublings = (int)long.Log2(sites);
        var sizeCharge = doublings < 16 ? 0 : doublings < 17 ? 10 : doublings < 19 ? 20 : 26 + (6 * Math.Max(0, doublings - 20));

        // A tall block rules out tiles, which would be worth more than its thinner share of margins.
        sizeCharge += 15 * Math.Max(0, int.Log2(blocks.Own) - 10);
        var places = (double)slabs.Count * (slabs.Length + StepPlan.Group) * blocks.Count * blocks.Length;
        var columns = TransformFactor * places * (TransformWork(blocks.Length) + sizeCharge);
        return new(Method.Blocks, slabs, blocks, RowsWork(row, extraRows: 2L * blocks.Margin * blocks.Count) + columns + BreedingWork);
    }

    /// <param name="extraRows">Those that are only transformed forward, which is a third of a row's work.</param>
    private double RowsWork(double row, long extraRows) => row * (rules.Height + (extraRows / 3.0));

    /// <summary>The best way to cut up an axis with a transform's length between each power of two and the next.</summary>
    /// <param name="valuesPerMode">2 for a real transform, which is a complex one of half its length.</param>
    private List<Segments> BestOfEachSize(int size, int reach, int valuesPerMode, int multiple)
    {
        List<Segments> best = [];
        var leastWork = 0.0;
        foreach (var modes in TransformLengths.Quick)
        {
            if (modes * valuesPerMode > 2 * (size + (2 * reach) + multiple))
                break;
            if (Segments.ForTransform(size, reach, rules.Boundary, modes * valuesPerMode, multiple) is not { } segments)
                continue;
            var work = (double)segments.Count * segments.Length * (Moving + TransformWork(modes));
            if (best.Count == 0 || int.Log2(best[^1].Length) < int.Log2(segments.Length))
                best.Add(segments);
            else if (work < leastWork)
                best[^1] = segments;
            else
                continue;
            leastWork = work;
        }

        // A whole periodic axis needs no margins, which can make up for a slow length.
        if (rules.Boundary == Boundary.Periodic && size % valuesPerMode == 0 && TransformLengths.Allows(size / valuesPerMode))
            best.Add(Segments.ForTransform(size, reach, rules.Boundary, size, multiple)!.Value);
        return best;
    }
}
