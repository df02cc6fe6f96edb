using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// Applies the rule of survival and birth to the averages that a subclass works out.
/// The result is the same whichever rows are stepped together.
/// </summary>
internal abstract unsafe class Stepper<T>(StepPlan plan, RowTallies<T> tallies)
    where T : unmanaged, ILanes<T>
{
    private readonly double[] survival = [.. plan.Rules.Survival];
    private readonly double[] birthRate = [.. plan.Rules.BirthRate];
    private readonly Crowding crowding = plan.Rules.Crowding;
    private readonly Limits crowdingLimits = new() { Zero = default, One = T.All(1) };
    private readonly CrowdingCurve<T>? crowdingCurve = plan.Rules.CrowdingCurve is { } curve ? new(curve) : null;

    public CapacityRows Capacities { get; } = new(plan);

    protected StepPlan Plan => plan;

    /// <summary>Writes and tallies the next densities of some rows, whose halo <paramref name="present"/> must hold.</summary>
    public void Advance(Field present, Field next, UnitRange rows)
    {
        for (var slab = 0; slab < plan.Slabs; slab++)
            AdvanceSlab(present, next, slab, rows);
    }

    protected abstract void AdvanceSlab(Field present, Field next, int slab, UnitRange rows);

    /// <summary>Writes and tallies the next densities of one row of a slab. The caller asserts the bounds of the averages.</summary>
    [MethodImpl(AggressiveOptimization)]
    protected void Breed(Field present, Field next, int slab, int row, in Averages averages)
    {
        Debug.Assert(plan.ColumnsOf(slab) <= plan.SlabWidth && plan.SlabWidth % T.Count == 0);
        var offspring = next.SlabRow(slab, row);
        var capacityRow = Capacities.SlabRow(slab, row);
        Debug.Assert(capacityRow.IsEmpty || capacityRow.Length >= StepPlan.RoundUp(plan.ColumnsOf(slab), StepPlan.Group));
        fixed (double* capacities = capacityRow)
        {
            if (crowdingCurve is not null)
                ApplyCurve(crowdingCurve, capacities, plan.ColumnsOf(slab), averages);
            var parents = present.SlabRow(slab, row);
            if (survival.Length > 1)
                BreedGenotypes(parents, offspring, capacities, plan.ColumnsOf(slab), averages);
            else if (capacities is null)
                BreedOneField<Everywhere>(parents, offspring, null, plan.ColumnsOf(slab), averages);
            else
                BreedOneField<InHabitat>(parents, offspring, capacities, plan.ColumnsOf(slab), averages);
            tallies.Add(slab, row, offspring, capacities);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static T FlushToZero(T value, T min) => T.ZeroIfBelow(value, value, min);

    /// <summary>The crowding function f. A curve has already been applied to the whole row.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T CrowdingFactor(Crowding crowding, T rivals, Limits limits) => crowding == Crowding.Logistic
        ? T.Max(limits.One - rivals, limits.Zero)
        : crowding == Crowding.Curve ? rivals : VectorMath.Decay(crowding == Crowding.Gaussian ? rivals * rivals : rivals);

    /// <summary>⟨n⟩c / K. A transform's round-off may be negative, and a small capacity would magnify it.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T PerCapacity(T rivals, T capacity, T zero)
    {
        // Dividing by at least this keeps the quotient finite.
        const double MinDivisor = 1e-100;
        return T.Max(rivals, zero) / T.Max(capacity, T.All(MinDivisor));
    }

    /// <summary>Replaces a row's rivals with f(⟨n⟩c / K).</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void ApplyCurve(CrowdingCurve<T> curve, double* capacities, nint columns, in Averages averages)
    {
        if (capacities is not null)
        {
            var rivals = averages.Rivals;
            for (nint column = 0; column < columns; column += T.Count, rivals += averages.Stride)
            {
                // Left as they are, the huge quotients outside the habitat would make the curve try all its segments.
                var capacity = *(T*)(capacities + column);
                *(T*)rivals = CapacityRows.OnHabitat(PerCapacity(*(T*)rivals, capacity, zero: default), capacity);
            }
        }
        curve.Apply(averages.Rivals, columns, averages.Stride);
    }

    /// <summary>f(⟨n⟩c / K), and 0 where K = 0. Such a site starts empty, so without births it stays so.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T CrowdingOnHabitat(Crowding crowding, T rivals, double* site, nint lookAhead, Limits limits)
    {
        CapacityRows.Prefetch(site + lookAhead);
        var capacity = *(T*)site;
        var perCapacity = crowding == Crowding.Curve ? rivals : PerCapacity(rivals, capacity, limits.Zero);
        return CapacityRows.OnHabitat(CrowdingFactor(crowding, perCapacity, limits), capacity);
    }

    /// <summary>n′ = σ n + λ × births.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T NextDensity(T* density, T survival, T births, T birthRate) =>
        FlushToZero(T.MultiplyAdd(births, birthRate, T.MultiplyFrom(survival, density)), T.All(DemeRules.MinDensity));

    [MethodImpl(AggressiveInlining)]
    private void BreedOneField<TSites>(double* parents, double* offspring, double* capacities, nint columns, in Averages averages)
        where TSites : struct
    {
        if (crowding == Crowding.Logistic)
            BreedOneField<TSites, Logistic>(parents, offspring, capacities, columns, averages);
        else
            BreedOneField<TSites, AnyCrowding>(parents, offspring, capacities, columns, averages);
    }

    /// <summary>n′ = σ n + λ ⟨n⟩ₘ f(⟨n⟩c). The types make the JIT compiler emit loops with no branch for the commonest cases.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void BreedOneField<TSites, TCrowding>(
        double* parents, double* offspring, double* capacities, nint columns, in Averages averages)
        where TSites : struct
        where TCrowding : struct
    {
        // Fields are copied to locals, which stay in registers. A field would be read again after each store through a pointer.
        var sigma = T.All(survival[0]);
        var lambda = T.All(birthRate[0]);
        var minMates = T.All(DemeRules.MinMates);
        var rivals = averages.Rivals;
        var toMates = (byte*)averages.Mates(Channel.Total) - (byte*)rivals;
        var kind = typeof(TCrowding) == typeof(Logistic) ? Crowding.Logistic : crowding;
        var stride = averages.Stride * sizeof(double);
        var lookAhead = Capacities.LookAhead;
        var limits = crowdingLimits;
        for (nint column = 0; column < columns; column += T.Count, rivals = (double*)((byte*)rivals + stride))
        {
            var factor = typeof(TSites) == typeof(Everywhere)
                ? CrowdingFactor(kind, *(T*)rivals, limits)
                : CrowdingOnHabitat(kind, *(T*)rivals, capacities + column, lookAhead, limits);
            var births = FlushToZero(*(T*)((byte*)rivals + toMates), minMates) * factor;
            *(T*)(offspring + column) = NextDensity((T*)(parents + column), sigma, births, lambda);
        }
    }

    /// <summary>n′[ab] = σ[ab] n[ab] + λ[ab] ⟨n[a*]⟩ₘ ⟨n[*b]⟩ₘ / ⟨n⟩ₘ · f(⟨n⟩c).</summary>
    [MethodImpl(AggressiveOptimization)]
    private void BreedGenotypes(double* parents, double* offspring, double* capacities, nint columns, in Averages averages)
    {
        var minMates = T.All(DemeRules.MinMates);
        var rivals = averages.Rivals;
        var total = averages.Mates(Channel.Total);
        double* firstPlus = averages.Mates(Channel.FirstPlus), firstMinus = averages.Mates(Channel.FirstMinus);
        double* secondPlus = averages.Mates(Channel.SecondPlus), secondMinus = averages.Mates(Channel.SecondMinus);
        nint layerPitch = plan.SlabWidth;
        var limits = crowdingLimits;
        var hasMinus = averages.HasMinus;
        Debug.Assert(survival.Length == 4 && birthRate.Length == 4 && plan.Rules.Layers == 4);
        fixed (double* sigma = survival, lambda = birthRate)
        {
            for (nint column = 0, at = 0; column < columns; column += T.Count, at += averages.Stride)
            {
                var mates = *(T*)(total + at);
                var factor = capacities is null
                    ? CrowdingFactor(crowding, *(T*)(rivals + at), limits)
                    : CrowdingOnHabitat(crowding, *(T*)(rivals + at), capacities + column, Capacities.LookAhead, limits);
                var crowdingOverMates = T.ZeroIfBelow(factor / mates, mates, minMates);

                // The mating averages of the alleles of genes 1 and 2. Those of gene 1 take the factor f(⟨n⟩c) / ⟨n⟩ₘ.
                T plus1 = *(T*)(firstPlus + at), plus2 = *(T*)(secondPlus + at);
                var minus1 = FlushToZero(hasMinus ? *(T*)(firstMinus + at) : mates - plus1, minMates) * crowdingOverMates;
                var minus2 = FlushToZero(hasMinus ? *(T*)(secondMinus + at) : mates - plus2, minMates);
                plus1 = FlushToZero(plus1, minMates) * crowdingOverMates;
                plus2 = FlushToZero(plus2, minMates);

                var site = column;
                *(T*)(offspring + site) = NextDensity((T*)(parents + site), T.All(sigma[0]), plus1 * plus2, T.All(lambda[0]));
                site += layerPitch;
                *(T*)(offspring + site) = NextDensity((T*)(parents + site), T.All(sigma[1]), plus1 * minus2, T.All(lambda[1]));
                site += layerPitch;
                *(T*)(offspring + site) = NextDensity((T*)(parents + site), T.All(sigma[2]), minus1 * plus2, T.All(lambda[2]));
                site += layerPitch;
                *(T*)(offspring + site) = NextDensity((T*)(parents + site), T.All(sigma[3]), minus1 * minus2, T.All(lambda[3]));
            }
        }
    }

    /// <summary>Read from a field, these stay in registers. The JIT compiler would make a constant anew for each site.</summary>
    private struct Limits
    {
        public T Zero, One;
    }

    private struct Logistic;

    private struct AnyCrowding;
}
