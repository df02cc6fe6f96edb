using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Models.MeanField;

/// <summary>The paper's equations 2 to 4, in units of the capacity.</summary>
internal readonly record struct MeanFieldEquations(double BirthRate, double Exchange, double Competition)
{
    /// <summary>The paper's ε, which is 0 at the transition.</summary>
    public double Epsilon => (2 * Competition) - 1;

    public static MeanFieldEquations Of(ParameterValues values) =>
        new(values.Number("birth_rate"), values.Number("exchange"), values.Number("competition"));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PopulationLanes Rate(PopulationLanes now)
    {
        // Each flow is rounded once and used on both sides, so a fast exchange neither makes nor loses individuals.
        var growth = Growth(now);
        var toLow = Exchange * (now.Intermediate - now.Low);
        var toHigh = Exchange * (now.Intermediate - now.High);
        return new(
            (growth.Low * now.Low) + toLow,
            (growth.Intermediate * now.Intermediate) - (toLow + toHigh),
            (growth.High * now.High) + toHigh);
    }

    /// <summary>Births less deaths, for each individual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PopulationLanes Growth(PopulationLanes now)
    {
        // Written around x = 1/2, where the fixed point is nearly neutral and independent rounding errors would pile up as a drift.
        var low = ExtremeGrowth(now.Low, now.Intermediate);
        var high = ExtremeGrowth(now.High, now.Intermediate);
        return new(low, ((low + high) - (Epsilon * (now.Low + now.High))) * 0.5, high);
    }

    // a − p − pᵢ. Subtracting the larger class first is exact when the result is small.
    // Processors differ in the greater of NaN and a number, but then the rate is NaN either way.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<double> ExtremeGrowth(Vector256<double> extreme, Vector256<double> intermediate) =>
        Vector256.Create(BirthRate) - Vector256.MaxNative(extreme, intermediate) - Vector256.MinNative(extreme, intermediate);
}
