using System.Numerics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>Whom a draw favours: nobody, the fit with weight e^(βf), or the unfit with weight e^(−βf).</summary>
internal enum Role
{
    Anyone,
    Parent,
    Victim,
}

/// <summary>Of <see cref="FitnessBands.Lots"/> lots, those below the first number keep a candidate and those from the second refuse it.</summary>
internal readonly record struct Odds(ushort KeepBelow, ushort RefuseFrom);

/// <summary>
/// Fitness cut into even bands, for rejection sampling. A candidate is drawn by its band's ceiling, a whole number no less than any
/// weight in the band, and is kept with chance weight / ceiling. So the draw is exact, and sums of ceilings never drift.
/// Each band is cut again into grades, whose <see cref="Odds"/> settle nearly every candidate without a look at its fitness.
/// </summary>
internal sealed class FitnessBands
{
    public const int Count = 16, Roles = 3, Lots = 1 << 15;

    private readonly double beta, greatestWeight;

    public FitnessBands(double beta, int individuals)
    {
        this.beta = beta;
        greatestWeight = 1L << WeightBits(individuals);
        GradeBits = Math.Min(6, BitOperations.LeadingZeroCount((uint)SpeciesTable.CapacityFor(individuals)));
        for (var band = 0; band < Count; band++)
        {
            for (var role = Role.Anyone; role <= Role.Victim; role++)
            {
                var ceiling = Math.Ceiling(Math.Max(Weight(role, (double)band / Count), Weight(role, (band + 1.0) / Count)));
                Increments.AsSpan((((band * Roles) + (int)role) * Count) + band, Count - band).Fill((long)ceiling);
            }
        }
        ParentOdds = OddsOf(Role.Parent);
        VictimOdds = OddsOf(Role.Victim);
    }

    /// <summary>The bits that tell a grade within its band: as many as an individual can spare beside its species' row.</summary>
    public int GradeBits { get; }

    /// <summary>For each band and role, what one individual adds to the running totals of ceilings over the bands.</summary>
    public long[] Increments { get; } = new long[Count * Roles * Count];

    public Odds[] ParentOdds { get; }

    public Odds[] VictimOdds { get; }

    /// <summary>Whether weights differ by at most e² within a band, and the least of them is still a whole unit.</summary>
    public static bool Suit(double beta, int individuals) => beta <= Math.Min(2 * Count, 0.69 * WeightBits(individuals));

    /// <summary>The band, followed by <see cref="GradeBits"/> bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GradeOf(double fitness) => Math.Min(double.ConvertToIntegerNative<int>(fitness * (Count << GradeBits)), (Count << GradeBits) - 1);

    public double ChanceToKeep(Role role, int band, double fitness) =>
        Weight(role, fitness) / Increments[(((band * Roles) + (int)role) * Count) + band];

    // The weights of a whole community must add up within 63 bits.
    private static int WeightBits(int individuals) => 62 - BitOperations.Log2((uint)individuals);

    private double Weight(Role role, double fitness) =>
        role == Role.Anyone ? 1 : greatestWeight * PortableMath.Exp(-beta * (role == Role.Parent ? 1 - fitness : fitness));

    private Odds[] OddsOf(Role role)
    {
        var odds = new Odds[Count << GradeBits];
        for (var grade = 0; grade < odds.Length; grade++)
        {
            var atBottom = Lots * ChanceToKeep(role, grade >> GradeBits, (double)grade / odds.Length);
            var atTop = Lots * ChanceToKeep(role, grade >> GradeBits, (grade + 1.0) / odds.Length);
            odds[grade] = new Odds((ushort)Math.Min(atBottom, atTop), (ushort)Math.Ceiling(Math.Max(atBottom, atTop)));
        }
        return odds;
    }
}
