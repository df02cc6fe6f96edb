using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>Averages weight by weight. It takes O(R²) a site, but every term is positive, so it is accurate at any density.</summary>
internal sealed unsafe class DirectSums<T>(StepPlan plan, Arena arena)
    where T : unmanaged, ILanes<T>
{
    private readonly int pitch = StepPlan.RoundUp(plan.SlabWidth + (2 * plan.HaloColumns), StepPlan.Group) + StepPlan.Group;
    private readonly double* rowPair = arena.Take(2 * (plan.SlabWidth + (2 * plan.HaloColumns) + (2 * StepPlan.Group)));

    public void Average(Field present, int slab, int row, in Averages into)
    {
        Sum(present, Channel.Total, slab, row, plan.Weights.Competition, into.Rivals, into.Stride);
        for (var channel = Channel.Total; (int)channel < plan.Channels; channel++)
            Sum(present, channel, slab, row, plan.Weights.Mating, into.Mates(channel), into.Stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(Field present, Channel channel, int slab, int row, double[,] weights, double* into, nint stride)
    {
        int reach = weights.GetLength(1) - 1, columns = plan.SlabWidth;
        int firstColumn = (slab * columns) - reach, span = columns + (2 * reach);
        double* pair = rowPair, below = pair + pitch;
        for (var distance = 0; distance < weights.GetLength(0); distance++)
        {
            present.Gather<T>(channel, row - distance, firstColumn, span, pair);
            if (distance > 0)
            {
                present.Gather<T>(channel, row + distance, firstColumn, span, below);
                for (var at = 0; at < span; at += T.Count)
                    *(T*)(pair + at) += *(T*)(below + at);
            }
            fixed (double* weight = &weights[distance, 0])
            {
                for (double* site = pair + reach, end = site + columns, average = into; site < end; site += T.Count, average += stride)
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
