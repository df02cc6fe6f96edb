using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>Averages weight by weight. It takes O(R²) a site, but every term is positive, so it is accurate at any density.</summary>
internal sealed unsafe class DirectSums<T>(StepPlan plan, Arena arena)
    where T : unmanaged, ILanes<T>
{
    // Two rows of a slab with their margins, one above the site and one as far below:
    //   [margin | slab | margin | padding] [margin | slab | margin | padding]
    //   |------------ pitch -------------|
    private readonly int pitch = StepPlan.RoundUp(plan.SlabWidth + (2 * plan.HaloColumns), StepPlan.Group) + StepPlan.Group;
    private readonly ArenaBuffer rowPair = arena.Allocate(2 * (plan.SlabWidth + (2 * plan.HaloColumns) + (2 * StepPlan.Group)));
    private readonly SpectralWeights<T> fitted = plan.Weights<T>();

    public void AverageRivals(Field present, int slab, int row, in Averages into) =>
        Sum(present, Channel.Total, slab, row, fitted.Competition.Weights, into.Rivals, into.Stride);

    public void AverageMates(Field present, int slab, int row, in Averages into)
    {
        for (var channel = Channel.Total; (int)channel < plan.Channels; channel++)
            Sum(present, channel, slab, row, fitted.Mating.Weights, into.Mates(channel), into.Stride);
    }

    /// <summary>The weights are symmetric, so sites at the same distance on opposite sides are added before they are weighted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(Field present, Channel channel, int slab, int row, double[,] weights, double* into, nint stride)
    {
        var reach = weights.GetLength(1) - 1;
        var columns = plan.SlabWidth;
        var firstColumn = (slab * columns) - reach;
        var span = columns + (2 * reach);
        var pair = rowPair.Start;
        var below = pair + pitch;
        Debug.Assert(columns % T.Count == 0);
        Debug.Assert(span + T.Count <= pitch && rowPair.Contains(below, span + T.Count));
        for (var distance = 0; distance < weights.GetLength(0); distance++)
        {
            present.Gather<T>(channel, new(row - distance, row - distance + 1), firstColumn, span, pair, pitch);
            if (distance > 0)
            {
                present.Gather<T>(channel, new(row + distance, row + distance + 1), firstColumn, span, below, pitch);
                for (var at = 0; at < span; at += T.Count)
                    *(T*)(pair + at) += *(T*)(below + at);
            }
            fixed (double* weight = &weights[distance, 0])
            {
                var site = pair + reach;
                var end = site + columns;
                for (var average = into; site < end; site += T.Count, average += stride)
                {
                    var sum = *(T*)site * T.All(*weight);
                    for (nint across = 1; across <= reach; across++)
                        sum = T.MultiplyAdd(*(T*)(site - across) + *(T*)(site + across), T.All(weight[across]), sum);
                    *(T*)average = distance == 0 ? sum : *(T*)average + sum;
                }
            }
        }
    }
}
