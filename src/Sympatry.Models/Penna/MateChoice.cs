using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.Penna;

/// <summary>
/// The trait of the male that a female picks. Instead of making her A draws, it uses their outcome's distribution:
/// if a share s of her pool is better than some rank, all A miss that share with chance (1 − s)^A. So the cost does not grow with A.
/// </summary>
internal sealed class MateChoice(PennaRules rules)
{
    public const int Traits = PennaRules.Loci + 1;
    public const int NoMale = -1;

    // A preference from 0 to 32 is for the trait closest to that number. Three more follow.
    private const int Lowest = Traits;
    private const int Highest = Traits + 1;
    private const int Indifferent = Traits + 2;
    private const int Preferences = Traits + 3;

    // A female's preference is looked up by a key. Its low bits lie as in LifeBits, and the coin decides for the intermediate class.
    //
    //   7      6           5 .. 0
    //   coin   selective   trait
    private const int CoinShift = 7;
    private const uint TraitAndSelectiveMask = (1 << CoinShift) - 1;
    private const int Keys = 2 << CoinShift;

    private readonly int[] males = new int[Traits];

    // One row for each preference, filled when a female first needs it in a step. It holds cumulative chances, as 31-bit limits.
    //
    //   | trait ≤ 0 | trait ≤ 1 | ... | trait ≤ 31 |
    private readonly int[] limits = new int[Preferences * PennaRules.Loci];
    private readonly byte[] preferenceByKey = [.. Enumerable.Range(0, Keys).Select(key => (byte)PreferenceOf(rules, key))];

    // Each has one bit for each preference.
    private ulong tabulated;
    private ulong emptyPools;

    public void Reset(ReadOnlySpan<int> malesByTrait)
    {
        malesByTrait.CopyTo(males);
        tabulated = 0;
        emptyPools = 0;
    }

    /// <summary>The father's trait, or <see cref="NoMale"/> if her pool is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Choose(uint life, uint random)
    {
        int preference = preferenceByKey[((life >> LifeBits.TraitShift) & TraitAndSelectiveMask) | ((random & 1) << CoinShift)];
        if ((tabulated >> preference & 1) == 0 && !Tabulate(preference))
            return NoMale;

        // The trait is the number of limits that lie below the draw.
        Debug.Assert((preference * PennaRules.Loci) + (4 * Vector256<int>.Count) <= limits.Length);
        ref var row = ref limits[preference * PennaRules.Loci];
        var draw = Vector256.Create((int)(random >> 1));
        return BitOperations.PopCount(
            (Vector256.LoadUnsafe(ref row) - draw).ExtractMostSignificantBits()
            | ((Vector256.LoadUnsafe(ref row, 8) - draw).ExtractMostSignificantBits() << 8)
            | ((Vector256.LoadUnsafe(ref row, 16) - draw).ExtractMostSignificantBits() << 16)
            | ((Vector256.LoadUnsafe(ref row, 24) - draw).ExtractMostSignificantBits() << 24));
    }

    private static int PreferenceOf(PennaRules rules, int key)
    {
        var life = ((uint)key & TraitAndSelectiveMask) << LifeBits.TraitShift;
        var trait = LifeBits.Trait(life);
        if ((life & LifeBits.Selective) == 0)
            return Indifferent;
        if (rules.ChoosesClosest)
            return trait;
        if (trait < rules.IntermediateFrom)
            return Lowest;
        if (trait > rules.IntermediateTo)
            return Highest;
        return key >> CoinShift == 0 ? Lowest : Highest;
    }

    /// <summary>Raises by repeated squaring, which gives the same bits on every machine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Power(double number, int exponent)
    {
        // No draw can tell this from 0. Stopping here avoids denormal numbers, which are slow.
        const double Negligible = 1e-30;
        double product = 1;
        while (exponent > 0 && number > Negligible)
        {
            product *= (exponent & 1) == 0 ? 1 : number;
            exponent >>= 1;
            number *= number;
        }
        return exponent > 0 ? 0 : product;
    }

    /// <summary>Fills the preference's row of limits. Returns false if its pool has no male.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool Tabulate(int preference)
    {
        if ((emptyPools >> preference & 1) != 0)
            return false;

        // She draws from the males with traits from first to last, and takes the one nearest to her ideal.
        var (first, last, ideal, draws) = preference switch
        {
            Lowest => (0, rules.IntermediateFrom - 1, 0, rules.Candidates),
            Highest => (rules.IntermediateTo + 1, PennaRules.Loci, PennaRules.Loci, rules.Candidates),
            Indifferent => (0, PennaRules.Loci, 0, 1),
            _ => (0, PennaRules.Loci, preference, rules.Candidates),
        };
        var pool = 0;
        for (var trait = first; trait <= last; trait++)
            pool += males[trait];
        if (pool == 0)
        {
            emptyPools |= 1UL << preference;
            return false;
        }

        Span<double> chances = stackalloc double[Traits];
        double allMissed = 1;
        var remaining = pool;
        for (var distance = 0; allMissed > 0; distance++)
        {
            // Two traits can be equally near, and then every male of either is as likely as any other.
            var below = ideal - distance;
            var above = ideal + distance;
            var malesBelow = below >= first ? males[below] : 0;
            var malesAbove = above <= last && distance > 0 ? males[above] : 0;
            if (malesBelow + malesAbove == 0)
                continue;
            remaining -= malesBelow + malesAbove;
            var stillMissed = Power((double)remaining / pool, draws);
            var chancePerMale = (allMissed - stillMissed) / (malesBelow + malesAbove);
            if (malesBelow > 0)
                chances[below] = chancePerMale * malesBelow;
            if (malesAbove > 0)
                chances[above] = chancePerMale * malesAbove;
            allMissed = stillMissed;
        }

        // The sum ends within 1e-14 of 1, which rounds to certainty, so a trait with no male is never drawn.
        double cumulative = 0;
        for (var trait = 0; trait < PennaRules.Loci; trait++)
        {
            cumulative += chances[trait];
            chances[trait] = cumulative;
        }
        for (var trait = 0; trait < PennaRules.Loci; trait += UInt32x8.Count)
            UInt32x8.Limits(chances[trait..]).CopyTo(limits, (preference * PennaRules.Loci) + trait);
        tabulated |= 1UL << preference;
        return true;
    }
}
