using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;
using Sympatry.Models.Simulations;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// Averages over sharp discs. A disc is a row of column sums, and each column sum is a shorter one with two more sites.
/// That takes O(R) additions a site, all positive, so an empty disc gives exactly 0 at any density.
/// </summary>
internal sealed unsafe class DiscStepper<T> : Stepper<T>
    where T : unmanaged, ILanes<T>
{
    // The inner loops keep four vectors in flight.
    private const int Stretch = 4 * StepPlan.Group;

    private readonly int reach, ringRows, pitch;
    private readonly Disc mating, competition;
    private readonly AlignedDoubles rings, columnSums, averages;

    public DiscStepper(StepPlan plan, RowTallies<T> tallies)
        : base(plan, tallies)
    {
        reach = plan.HaloRows;
        ringRows = (2 * reach) + 1;
        pitch = StepPlan.RoundUp(plan.SlabWidth + (2 * reach), Stretch) + StepPlan.Group;
        mating = Outline(plan.Rules.Mating);
        competition = Outline(plan.Rules.Competition);
        rings = new AlignedDoubles(plan.Channels * ringRows * pitch);
        columnSums = new AlignedDoubles(((reach + 1) * pitch) + Stretch);
        averages = new AlignedDoubles((1 + plan.Channels) * pitch);
    }

    public override void Dispose()
    {
        rings.Dispose();
        columnSums.Dispose();
        averages.Dispose();
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void AdvanceSlab(Field present, Field next, int slab, UnitRange rows)
    {
        var columns = Plan.ColumnsOf(slab);
        var found = new Averages(averages.Start, pitch, T.Count);
        for (int row = rows.Start - (2 * reach), newest = 0; row < rows.End; row++, newest = newest + 1 == ringRows ? 0 : newest + 1)
        {
            for (var channel = Channel.Total; (int)channel < Plan.Channels; channel++)
            {
                var ring = rings.Start + ((int)channel * ringRows * pitch);
                present.Gather<T>(channel, row + reach, (slab * Plan.SlabWidth) - reach, columns + (2 * reach), ring + (newest * pitch));
                if (row < rows.Start)
                    continue;
                var centre = newest >= reach ? newest - reach : newest + reach + 1;
                SumColumns(ring, centre, channel == Channel.Total ? reach : mating.Reach, columns + (2 * reach));
                SumAcross(mating, columns, found.Mates(channel));
                if (channel == Channel.Total)
                    SumAcross(competition, columns, found.Rivals);
            }
            if (row >= rows.Start)
                Breed(present, next, slab, row, found);
        }
    }

    private Disc Outline(Neighbourhood neighbourhood)
    {
        var radius = neighbourhood.Reach;
        var columns = new nint[(2 * radius) + 1];
        var sites = 0;
        for (var column = -radius; column <= radius; column++)
        {
            var rowsAbove = radius;
            while (neighbourhood.Weight(rowsAbove, column) == 0)
                rowsAbove--;
            columns[radius + column] = (rowsAbove * pitch) + reach + column;
            sites += (2 * rowsAbove) + 1;
        }
        return new Disc(radius, columns, 1.0 / sites);
    }

    [MethodImpl(AggressiveOptimization)]
    private void SumColumns(double* ring, int centre, int tallest, nint columns)
    {
        nint step = pitch, size = ringRows * step, middle = centre * step;
        var sums = columnSums.Start;
        for (var end = ring + columns; ring < end; ring += 4 * T.Count, sums += 4 * T.Count)
        {
            T* site = (T*)(ring + middle), sum = (T*)sums;
            T a = site[0], b = site[1], c = site[2], d = site[3];
            (sum[0], sum[1], sum[2], sum[3]) = (a, b, c, d);
            for (nint left = tallest, above = middle, below = middle; left > 0; left--)
            {
                above = (above == 0 ? size : above) - step;
                below = below + step == size ? 0 : below + step;
                T* upper = (T*)(ring + above), lower = (T*)(ring + below);
                sum = (T*)((double*)sum + step);
                sum[0] = a += upper[0] + lower[0];
                sum[1] = b += upper[1] + lower[1];
                sum[2] = c += upper[2] + lower[2];
                sum[3] = d += upper[3] + lower[3];
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SumAcross(Disc disc, nint columns, double* into)
    {
        var weight = T.All(disc.Weight);
        var sums = columnSums.Start;
        for (T* average = (T*)into, end = (T*)(into + columns); average < end; average += 4, sums += 4 * T.Count)
        {
            T a = default, b = default, c = default, d = default;
            foreach (var column in disc.Columns)
            {
                var sum = (T*)(sums + column);
                a += sum[0];
                b += sum[1];
                c += sum[2];
                d += sum[3];
            }
            (average[0], average[1], average[2], average[3]) = (a * weight, b * weight, c * weight, d * weight);
        }
    }

    /// <param name="Columns">Where each column of the disc around a slab's first site stands among the column sums.</param>
    private sealed record Disc(int Reach, nint[] Columns, double Weight);
}
