using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme.Measures;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// Sums along each row, added up slab by slab while the densities are in cache. Each sum is kept as eight partial sums, by column
/// modulo 8, so the order of additions is the same at any vector width.
/// </summary>
/// <remarks>
/// A row has these groups of eight doubles, of which the last five are kept only with genotypes:
/// <code>
/// [ Shift | Excess | Squares | Max | Heterozygosity | ++ | +− | −+ | −− ]
/// </code>
/// The shift is the density at the row's first habitable site. Excess and Squares sum each such site's density less the shift, which keeps
/// a small variance accurate. The other sites are empty, so they add nothing to the rest.
/// </remarks>
internal sealed unsafe class RowTallies<T>(StepPlan plan, Arena arena, UnitRange rows)
    where T : unmanaged, ILanes<T>
{
    private const int Group = StepPlan.Group;

    private const int Shift = 0;
    private const int Excess = Group;
    private const int Squares = 2 * Group;
    private const int Max = 3 * Group;
    private const int Heterozygosity = 4 * Group;
    private const int Genotypes = 5 * Group;

    private readonly int layers = plan.Rules.Layers;
    private readonly Habitat? habitat = plan.Rules.Habitat;
    private readonly int rowPitch = RowPitch(plan);
    private readonly ArenaBuffer sums = arena.Allocate((long)rows.Count * RowPitch(plan));

    // With genotypes, the total density at each column of the slab's row that is being added.
    private readonly ArenaBuffer totals = arena.Allocate(plan.SlabWidth);

    /// <summary>Adds a row of a slab, and overwrites the padding after its last column. Slab 0 starts the row's sums afresh.</summary>
    /// <param name="densities">From <see cref="Field.SlabRow"/>, so each layer has a slab's width.</param>
    /// <param name="capacities">From <see cref="CapacityRows.SlabRow"/>, so null without a habitat.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Add(int slab, int row, double* densities, double* capacities)
    {
        var tally = SumsOf(row);
        var columns = plan.ColumnsOf(slab);
        var padded = (columns + Group - 1) & -Group;
        Debug.Assert(columns > 0 && padded <= plan.SlabWidth);
        Debug.Assert(Group % T.Count == 0 && Max + Group <= rowPitch);
        if (slab == 0)
        {
            for (var at = 0; at < rowPitch; at += T.Count)
                *(T*)(tally + at) = default;
        }
        if (layers > 1)
        {
            AddGenotypes(densities, columns, padded, tally);
            densities = totals.Start;
        }
        var first = (habitat?.FirstIn(row) ?? 0) - (slab * plan.SlabWidth);
        if (first >= 0 && first < columns)
            tally[Shift] = densities[first];

        // Padding that equals the shift adds nothing to the sums, and does not raise the maximum.
        for (var column = columns; column < padded; column++)
            densities[column] = tally[Shift];
        if (capacities is null)
            AddDensities<Everywhere>(densities, null, padded, tally);
        else
            AddDensities<InHabitat>(densities, capacities, padded, tally);
    }

    [MethodImpl(AggressiveOptimization)]
    public double LargestDensity()
    {
        T max = default;
        for (var row = rows.Start; row < rows.End; row++)
        {
            for (var part = 0; part < Group; part += T.Count)
                max = T.Max(max, *(T*)(SumsOf(row) + Max + part));
        }
        return VectorMath.LargestLane(max, T.Count);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Write(BinaryWriter tallies)
    {
        const int RowsAtOnce = 64;
        var size = TallyLayout.Size(layers);
        Span<double> block = stackalloc double[RowsAtOnce * size];
        for (var first = rows.Start; first < rows.End; first += RowsAtOnce)
        {
            var count = Math.Min(RowsAtOnce, rows.End - first);
            for (var row = 0; row < count; row++)
                Reduce(first + row, block.Slice(row * size, size));
            tallies.WriteValues<double>(block[..(count * size)]);
        }
    }

    private static int RowPitch(StepPlan plan) => plan.Rules.Layers == 1 ? Heterozygosity : Genotypes + (4 * Group);

    [MethodImpl(AggressiveInlining)]
    private static double Sum(double* parts) => parts[0] + parts[1] + (parts[2] + parts[3]) + (parts[4] + parts[5] + (parts[6] + parts[7]));

    [MethodImpl(AggressiveInlining)]
    private static double MaxOf(double* parts, int count)
    {
        var max = parts[0];
        for (var part = 1; part < count; part++)
            max = double.MaxNative(max, parts[part]);
        return max;
    }

    [MethodImpl(AggressiveInlining)]
    private double* SumsOf(int row)
    {
        Debug.Assert(rows.Contains(row));
        return sums.Start + ((nint)(row - rows.Start) * rowPitch);
    }

    /// <summary>Adds up a row's partial sums into the numbers of <see cref="TallyLayout"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    private void Reduce(int row, Span<double> into)
    {
        var tally = SumsOf(row);
        Debug.Assert(into.Length == TallyLayout.Size(layers) && sums.Contains(tally, rowPitch));
        var excess = Sum(tally + Excess);
        var meanExcess = excess / Math.Max(1, habitat?.SitesIn(row) ?? plan.Rules.Width);
        into[TallyLayout.Mean] = tally[Shift] + meanExcess;
        into[TallyLayout.SquaredDeviations] = Sum(tally + Squares) - (excess * meanExcess);
        into[TallyLayout.Max] = MaxOf(tally + Max, Group);
        for (var sum = TallyLayout.Heterozygosity; sum < into.Length; sum++)
            into[sum] = Sum(tally + Heterozygosity + ((sum - TallyLayout.Heterozygosity) * Group));
    }

    /// <summary>With four lanes, a group takes a second vector of each sum.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void AddDensities<TSites>(double* densities, double* capacities, nint padded, double* tally)
        where TSites : struct
    {
        var shift = T.All(tally[Shift]);
        var upper = tally + Group - T.Count;
        Partial first = new(tally), second = new(upper);
        for (var end = densities + padded; densities < end; densities += Group, capacities += Group)
        {
            first.Add<TSites>(*(T*)densities, shift, (T*)capacities);
            if (T.Count < Group)
                second.Add<TSites>(((T*)densities)[1], shift, (T*)capacities + 1);
        }
        if (T.Count < Group)
            second.Store(upper);
        first.Store(tally);
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddGenotypes(double* densities, nint columns, nint padded, double* tally)
    {
        nint pitch = plan.SlabWidth;
        double* second = densities + pitch, third = second + pitch, fourth = third + pitch;
        var total = totals.Start;
        Debug.Assert(layers == 4 && padded <= pitch && totals.Contains(total, padded));
        Debug.Assert(sums.Contains(tally, Genotypes + (4 * Group)));
        for (var column = columns; column < padded; column++)
            densities[column] = second[column] = third[column] = fourth[column] = 0;

        // Dividing by at least this makes an empty site give 0, and not 0/0.
        var tiny = T.All(1e-300);
        for (var part = 0; part < Group; part += T.Count, tally += T.Count)
        {
            var genotypes = tally + Genotypes;
            var heterozygosity = *(T*)(tally + Heterozygosity);
            T sumPP = *(T*)genotypes, sumPM = *(T*)(genotypes + Group);
            T sumMP = *(T*)(genotypes + (2 * Group)), sumMM = *(T*)(genotypes + (3 * Group));
            for (nint at = part; at < padded; at += Group)
            {
                T pp = *(T*)(densities + at), pm = *(T*)(second + at), mp = *(T*)(third + at), mm = *(T*)(fourth + at);
                var plus = pp + pm;
                var minus = mp + mm;
                var all = plus + minus;
                *(T*)(total + at) = all;
                heterozygosity += plus * minus / T.Max(all, tiny);
                sumPP += pp;
                sumPM += pm;
                sumMP += mp;
                sumMM += mm;
            }
            *(T*)(tally + Heterozygosity) = heterozygosity;
            *(T*)genotypes = sumPP;
            *(T*)(genotypes + Group) = sumPM;
            *(T*)(genotypes + (2 * Group)) = sumMP;
            *(T*)(genotypes + (3 * Group)) = sumMM;
        }
    }

    /// <summary>One vector of each of a row's sums, in registers.</summary>
    private struct Partial
    {
        private T excess, squares, max;

        [MethodImpl(AggressiveInlining)]
        public Partial(double* tally) => (excess, squares, max) = (*(T*)(tally + Excess), *(T*)(tally + Squares), *(T*)(tally + Max));

        [MethodImpl(AggressiveInlining)]
        public void Add<TSites>(T density, T shift, T* capacity)
            where TSites : struct
        {
            var shifted = typeof(TSites) == typeof(InHabitat) ? CapacityRows.OnHabitat(density - shift, *capacity) : density - shift;
            excess += shifted;
            squares += shifted * shifted;
            max = T.Max(max, density);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(double* tally) =>
            (*(T*)(tally + Excess), *(T*)(tally + Squares), *(T*)(tally + Max)) = (excess, squares, max);
    }
}
