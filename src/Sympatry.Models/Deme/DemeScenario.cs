using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme.Kernels;
using Sympatry.Models.Deme.Kernels.Transforms;
using Sympatry.Models.Deme.Measures;
using Sympatry.Models.Deme.Tiles;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme;

/// <summary>A lattice with its rules. Its units are rows.</summary>
internal sealed class DemeScenario : Scenario
{
    // Working out the weights of a neighbourhood this wide takes about a second.
    private const int MaxReach = 5000;

    // A message costs about as much as stepping 100,000 sites, so a tile should have more densities than that.
    private const int MinDensitiesPerTile = 1 << 17;

    // A tile transforms its halo as well as its own rows, so it should be several times as tall as the halo.
    private const int MinHalosPerTile = 4;

    private readonly DemeRules rules;
    private readonly StepPlan plan;

    /// <param name="layout">For tests, in place of the cheapest.</param>
    public DemeScenario(DemeRules rules, Layout? layout = null)
    {
        if (rules.Wider.Extent > MaxReach)
            throw TooWide(rules);
        RequireWeight(rules.Mating, "mating_radius");
        RequireWeight(rules.Competition, "competition_radius");
        this.rules = rules;
        plan = new StepPlan(rules, layout);
    }

    public override int Units => rules.Height;

    public override int UsefulParts
    {
        get
        {
            // A block is transformed whole, margins and all, however few of its rows a tile has.
            var tallEnough = plan.Method == Method.Blocks ? plan.Blocks.Count : rules.Height / Math.Max(1, MinHalosPerTile * plan.HaloRows);
            return (int)Math.Max(1, Math.Min(tallEnough, DensityCount / MinDensitiesPerTile));
        }
    }

    public override IReadOnlyList<string> Observables => LatticeObservables.Names(rules.Layers);

    public override IReadOnlyList<string> Measures => EndMeasures.Names;

    public override SnapshotFormat Snapshot =>
        new FieldFormat(rules.Layers, rules.Height, rules.Width) { Quantity = "density", GapLabel = Habitat.GapLabel };

    public override bool SnapshotIsCheckpoint => true;

    public override Cost Cost => new(
        MemoryBytes: plan.MemoryBytes + EndMeasures.MemoryBytes(rules),
        CheckpointBytes: sizeof(double) * DensityCount,
        SnapshotBytes: sizeof(double) * DensityCount,
        StepNanoseconds: plan.StepNanoseconds);

    public override double PartBytes => plan.TileBytes;

    public override IEnumerable<string> Warnings
    {
        get
        {
            var kernel = rules.Mating.Kernel == KernelShape.Gaussian ? "the gaussian kernel" : "a kernel that is a curve";
            if (rules is { IgnoresSmoothing: true, Smoothing: > 0 })
                yield return $"'smoothing' has no effect on {kernel}.";
            if (rules.CanRunAway)
                yield return "Births outweigh deaths past the last point of 'crowding', so densities may grow without limit.";
            if (rules.Habitat is { LargestCapacity: > Peaks.MaxFastCapacity } habitat && plan.Method != Method.Discs)
            {
                yield return $"'habitat' has capacities up to {NumberValue.Format(habitat.LargestCapacity)}, which can make blurred or "
                    + "wide neighbourhoods many times slower. Scale them to about 1: that only changes the unit of density.";
            }
        }
    }

    private double DensityCount => (double)rules.Height * rules.Width * rules.Layers;

    public override Part CreatePart(StreamSeed seed, Decomposition decomposition, int index) =>
        Vector512.IsHardwareAccelerated && Avx512F.IsSupported
            ? new Tile<EightLanes>(plan, seed, decomposition, index)
            : new Tile<FourLanes>(plan, seed, decomposition, index);

    public override void Observe(ReadOnlySpan<byte> tallies, Span<double> observables) =>
        LatticeObservables.Combine(rules, MemoryMarshal.Cast<byte, double>(tallies), observables);

    public override double[] MeasureEnd(BinaryReader snapshot, ReadOnlySpan<double> observables) =>
        EndMeasures.Take(rules, snapshot, observables[LatticeObservables.MeanDensity], observables[LatticeObservables.Contrast]);

    public override Picture ReadPreview(BinaryReader previews) =>
        new LatticePreview(rules.Height, rules.Width).Read(previews);

    private static void RequireWeight(Neighbourhood neighbourhood, string radius)
    {
        if (!neighbourhood.HasWeight)
        {
            throw new ParameterException(
                "kernel", $"'kernel' gives no site any weight at this '{radius}'. Make the radius larger, or the curve wider.");
        }
    }

    private static ParameterException TooWide(DemeRules rules)
    {
        var radius = rules.Wider == rules.Competition ? "competition_radius" : "mating_radius";
        var isMostlyBlur = rules.Wider.Kernel == KernelShape.Fermi && rules.Wider.Extent > 2 * rules.Wider.Radius;
        var key = isMostlyBlur ? "smoothing" : radius;
        return new ParameterException(
            key,
            $"'{key}' makes a neighbourhood reach farther than the limit of {MaxReach} sites. "
            + "The reach is radius + 20.7 × smoothing, 4.55 × radius with the gaussian kernel, or radius × the last x of a curve.");
    }
}
