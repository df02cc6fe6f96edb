using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>The number <paramref name="Factor"/> × e^(256 × <paramref name="Tier"/>), in every lane.</summary>
internal readonly record struct Weight(Vector256<double> Tier, Vector256<double> Factor)
{
    public static Weight Zero
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Vector256.Create(double.NegativeInfinity), Vector256<double>.Zero);
    }
}

/// <summary>A node of a <see cref="TreeShortlist{TQuad}"/>: four weights, and their running sums.</summary>
internal interface IWeightQuad<TSelf>
    where TSelf : unmanaged, IWeightQuad<TSelf>
{
    static abstract TSelf Empty { get; }

    /// <summary>As of the last <see cref="Sum"/>.</summary>
    Vector256<double> RunningSums { get; }

    /// <summary>Weights in proportion to e^exponent, for exponents of at most 0.</summary>
    static abstract (Vector<double> Tiers, Vector<double> Factors) Exp(Vector<double> exponents);

    /// <param name="lane">A mask of the one lane to set.</param>
    void Set(Vector256<double> lane, Weight weight);

    Weight Sum();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static Vector256<double> RunningSumsOf(Vector256<double> weights)
    {
        // An index out of range gives 0.
        const long None = 4;
        var pairs = weights + Vector256.Shuffle(weights, Vector256.Create(None, 0, None, 2));
        return pairs + Vector256.Shuffle(pairs, Vector256.Create(None, None, 1, 1));
    }
}

/// <summary>For weights that all fit in a double, and so need no tier.</summary>
internal struct PlainQuad : IWeightQuad<PlainQuad>
{
    /// <summary>The weights then lie from e^−650 to e^650, which leaves room for their sums.</summary>
    public const double MaxSpread = 1300;

    private Vector256<double> weights;

    public static PlainQuad Empty => default;

    public Vector256<double> RunningSums { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<double> Tiers, Vector<double> Factors) Exp(Vector<double> exponents) =>
        (Vector<double>.Zero, VectorMath.Exp(exponents + new Vector<double>(MaxSpread / 2)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(Vector256<double> lane, Weight weight) => weights = Vector256.ConditionalSelect(lane, weight.Factor, weights);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Weight Sum()
    {
        RunningSums = IWeightQuad<PlainQuad>.RunningSumsOf(weights);
        return new Weight(Vector256<double>.Zero, Vector256.Shuffle(RunningSums, Vector256.Create(3L)));
    }
}

/// <summary>For weights of any size. The running sums are in the highest of the four tiers.</summary>
internal struct TieredQuad : IWeightQuad<TieredQuad>
{
    private const double TierWidth = 256;

    // e^-256. A weight two tiers below another is less than that share of it, and counts as 0.
    private const double TierRatio = 6.616261056709485e-112;

    private Vector256<double> tiers;
    private Vector256<double> factors;

    public static TieredQuad Empty => new() { tiers = Weight.Zero.Tier };

    public Vector256<double> RunningSums { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<double> Tiers, Vector<double> Factors) Exp(Vector<double> exponents)
    {
        // The split of an exponent of at most 0 into a tier and a remainder is exact.
        var tiers = Vector.Ceiling(exponents * (1 / TierWidth));
        return (tiers, VectorMath.Exp(exponents - (tiers * TierWidth)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(Vector256<double> lane, Weight weight)
    {
        tiers = Vector256.ConditionalSelect(lane, weight.Tier, tiers);
        factors = Vector256.ConditionalSelect(lane, weight.Factor, factors);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Weight Sum()
    {
        var top = Vector256.MaxNative(tiers, Vector256.Shuffle(tiers, Vector256.Create(1, 0, 3, 2)));
        top = Vector256.MaxNative(top, Vector256.Shuffle(top, Vector256.Create(2, 3, 0, 1)));
        var justBelow = Vector256.Equals(top - tiers, Vector256<double>.One) & (factors * TierRatio);
        RunningSums = IWeightQuad<TieredQuad>.RunningSumsOf((Vector256.Equals(tiers, top) & factors) | justBelow);
        return new Weight(top, Vector256.Shuffle(RunningSums, Vector256.Create(3L)));
    }
}
