using System.Numerics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Fitness cut into even bands, for rejection sampling. A candidate is drawn by a ceiling on its weight and kept with chance
/// weight / ceiling, so the draw is exact. Each band is cut again into grades, whose odds settle nearly every candidate without a look
/// at its fitness: of <see cref="Lots"/> lots, those below the odds' low 16 bits keep it, and those from the high 16 refuse it.
/// </summary>
internal unsafe struct FitnessBands
{
    public const int Count = 32, GradeBits = 5, Grades = Count << GradeBits, Lots = 1 << 15;

    /// <summary>For each band, what one victim adds to the <see cref="RunningTotals"/>. Being whole, they never drift.</summary>
    public fixed long Increments[Count * Count];

    private fixed uint parentOdds[Grades], victimOdds[Grades];
    private readonly double beta, greatestWeight;

    public FitnessBands(double beta, int individuals)
    {
        this.beta = beta;
        greatestWeight = 1L << WeightBits(individuals);
        for (var band = 0; band < Count; band++)
        {
            var ceiling = (long)Math.Ceiling(VictimWeight((double)band / Count));
            for (var total = band; total < Count; total++)
                Increments[(band * Count) + total] = ceiling;
        }
        for (var grade = 0; grade < Grades; grade++)
        {
            var (low, high, band) = ((double)grade / Grades, (grade + 1.0) / Grades, grade >> GradeBits);
            parentOdds[grade] = Odds(ChanceAsParent(low, Count - 1), ChanceAsParent(high, Count - 1));
            victimOdds[grade] = Odds(ChanceAsVictim(high, band), ChanceAsVictim(low, band));
        }
    }

    /// <summary>Whether the least weight is still a whole unit. Weights then differ by less than a factor of 4 within a band.</summary>
    public static bool Suit(double beta, int individuals) => beta <= 0.69 * WeightBits(individuals);

    /// <summary>The band, followed by <see cref="GradeBits"/> bits. The factor keeps a fitness of 1 in the last grade.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int GradeOf(double fitness) => double.ConvertToIntegerNative<int>(fitness * (Grades - (1.0 / (1L << 43))));

    /// <summary>From the bits of a word that are too low to have a say in which candidate it picks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Lot(ulong bits) => (long)(bits % Lots);

    /// <summary>The odds when the last band is the fittest that anyone holds. For another, shift the grade by the difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint AsParent(long grade) => parentOdds[grade];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint AsVictim(long grade) => victimOdds[grade];

    /// <summary>Every parent has the same ceiling: the top of the fittest band that anyone holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double ChanceAsParent(double fitness, long fittestBand) => Exp(beta * (fitness - ((fittestBand + 1.0) / Count)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double ChanceAsVictim(double fitness, long band) => VictimWeight(fitness) / Increments[(band * Count) + band];

    // The weights of a whole community must add up within 63 bits.
    private static int WeightBits(int individuals) => 62 - BitOperations.Log2((uint)individuals);

    private static uint Odds(double least, double most) => (uint)(Lots * least) | ((uint)Math.Ceiling(Lots * most) << 16);

    // The vector form, because it inlines into the event loop.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Exp(double x) => VectorMath.Exp(new Vector<double>(x))[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double VictimWeight(double fitness) => greatestWeight * Exp(-beta * fitness);
}
