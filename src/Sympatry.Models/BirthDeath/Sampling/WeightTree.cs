using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>The number <paramref name="Factor"/> × e^(256 × <paramref name="Tier"/>), which no β can overflow.</summary>
internal readonly record struct Weight(double Tier, double Factor)
{
    public const double TierWidth = 256;

    public static Weight Exp(double exponent)
    {
        var tier = Math.Floor(exponent / TierWidth);
        return new Weight(tier, PortableMath.Exp(exponent - (tier * TierWidth)));
    }
}

/// <summary>Four weights, in one cache line.</summary>
internal struct WeightQuad
{
    // e^-256. A weight two tiers below another is less than that share of it, and counts as 0.
    private const double TierRatio = 6.616261056709485e-112;

    private Vector256<double> tiers, factors;

    public static WeightQuad Empty => new() { tiers = Vector256.Create(double.NegativeInfinity) };

    public Weight this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        readonly get => new(tiers[lane], factors[lane]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            var chosen = Vector256.Equals(Vector256<long>.Indices, Vector256.Create((long)lane)).AsDouble();
            tiers = Vector256.ConditionalSelect(chosen, Vector256.Create(value.Tier), tiers);
            factors = Vector256.ConditionalSelect(chosen, Vector256.Create(value.Factor), factors);
        }
    }

    /// <summary>The reciprocals. A weight of 0 marks a place that nobody holds, and stays 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly WeightQuad Inverse()
    {
        var held = Vector256.GreaterThan(factors, Vector256<double>.Zero);
        return new() { tiers = Vector256.ConditionalSelect(held, -tiers, tiers), factors = held & (Vector256<double>.One / factors) };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Weight Sum()
    {
        var shares = InTopTier(out var top);
        shares += Vector256.Shuffle(shares, Vector256.Create(1, 0, 3, 2));
        return new Weight(top.ToScalar(), (shares.GetLower() + shares.GetUpper()).ToScalar());
    }

    /// <summary>The lane that a uniform number in [0, 1) falls on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Pick(double uniform)
    {
        var shares = InTopTier(out _);
        double one = shares[0], two = one + shares[1], three = two + shares[2], mark = uniform * (three + shares[3]);
        return (one <= mark ? 1 : 0) + (two <= mark ? 1 : 0) + (three <= mark ? 1 : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Vector256<double> InTopTier(out Vector256<double> top)
    {
        top = Vector256.MaxNative(tiers, Vector256.Shuffle(tiers, Vector256.Create(1, 0, 3, 2)));
        top = Vector256.MaxNative(top, Vector256.Shuffle(top, Vector256.Create(2, 3, 0, 1)));
        var justBelow = Vector256.Equals(top - tiers, Vector256<double>.One) & (factors * TierRatio);
        return Vector256.ConditionalSelect(Vector256.Equals(tiers, top), factors, justBelow);
    }
}

/// <summary>
/// A four-way tree of sums over leaves that the caller holds. Each sum is worked out afresh from the four below it,
/// so the tree depends on the leaves alone and not on their history.
/// </summary>
internal sealed class WeightTree
{
    // From the leaves' sums up to the root.
    private readonly WeightQuad[][] levels;

    public WeightTree(int leaves)
    {
        levels = new WeightQuad[(BitOperations.Log2((uint)leaves - 1) / 2) + 1][];
        for (var level = 0; level < levels.Length; level++)
            levels[level] = EmptyQuads(leaves = (leaves + 3) / 4);
    }

    public static WeightQuad[] EmptyQuads(int count)
    {
        var quads = GC.AllocateUninitializedArray<WeightQuad>(count);
        quads.AsSpan().Fill(WeightQuad.Empty);
        return quads;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int leaf, Weight weight)
    {
        foreach (var level in levels)
        {
            ref var quad = ref level[leaf >> 2];
            // Where weights are far apart, most changes are lost in a sum after a level or two.
            if (quad[leaf & 3] == weight)
                return;
            quad[leaf & 3] = weight;
            weight = quad.Sum();
            leaf >>= 2;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Pick(RandomQueue random)
    {
        var leaf = 0;
        for (var level = levels.Length - 1; level >= 0; level--)
            leaf = (4 * leaf) + levels[level][leaf].Pick(random.Uniform());
        return leaf;
    }
}
