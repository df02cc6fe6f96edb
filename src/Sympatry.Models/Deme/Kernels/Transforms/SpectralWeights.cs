using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>A plan's transforms, and the weights of both its neighbourhoods. Tiles and replicas share them.</summary>
internal sealed class SpectralWeights<T>
    where T : unmanaged, ILanes<T>
{
    public SpectralWeights(StepPlan plan)
    {
        AlongRows = new RealTransform<T>(plan.SegmentLength);
        DownColumns = plan.Method == Method.Blocks ? new ComplexTransform<T>(plan.Blocks.Length) : null;
        ModeVectors = StepPlan.RoundUp((plan.SegmentLength / 2) + 1, T.Count) / T.Count;
        Mating = new Gains<T>(plan, this, plan.Rules.Mating);
        Competition = new Gains<T>(plan, this, plan.Rules.Competition);
    }

    public RealTransform<T> AlongRows { get; }

    /// <summary>Null unless the method is <see cref="Method.Blocks"/>.</summary>
    public ComplexTransform<T>? DownColumns { get; }

    /// <summary>The complex vectors that hold the modes of one row. The last is padded.</summary>
    public int ModeVectors { get; }

    public Gains<T> Mating { get; }

    public Gains<T> Competition { get; }
}
