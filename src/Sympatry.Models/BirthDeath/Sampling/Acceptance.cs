using System.Runtime.CompilerServices;
using Sympatry.Modeling;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// A candidate is accepted with chance e^(−β × gap), where the gap is how far its fitness lies from the bound that it was drawn under.
/// So it is accepted if the gap is at most −ln(u) / β, for a uniform number u. A few random bits say which of many equal cells u is in,
/// and this table then decides nearly every candidate. That is the squeeze method.
/// </summary>
internal unsafe struct Acceptance
{
    public const int Cells = 1024;

    // Element k is the limit on the gap at u = k / Cells. For cell k:
    //
    //   0          Limits[k + 1]     Limits[k]
    //   | accept   | undecided       | reject
    public fixed double Limits[Cells + 1];
    private readonly double beta;

    public Acceptance(double beta)
    {
        // This keeps 0 / 0 out of the table. No draw can tell it from 0.
        this.beta = Math.Max(beta, 1e-300);
        Limits[0] = double.PositiveInfinity;
        for (var cell = 1; cell <= Cells; cell++)
            Limits[cell] = LimitAt(cell);
    }

    /// <summary>Takes the low bits of the word that picked the candidate, since that choice rests on the high bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long CellOf(ulong bits) => (long)(bits % Cells);

    /// <summary>The limit on the gap at u = place / <see cref="Cells"/>, for a place above 0.</summary>
    public readonly double LimitAt(double place) => PortableMath.Log(Cells / place) / beta;
}
