using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.MeanField;

/// <summary>
/// The linearly implicit Euler method, extrapolated to sixth order, with an adaptive step size.
/// It is stable however fast the rates are, and uses IEEE arithmetic alone, so its bits are the same everywhere.
/// </summary>
internal static class StiffIntegrator
{
    /// <summary>Populations below this count as 0, which keeps clear of denormal numbers.</summary>
    private const double Negligible = 1e-250;

    // Relative to each population by itself, since the error of a rare class grows with that class.
    private const double Tolerance = 1e-12;
    private const int MaxAttempts = 1_000_000;

    /// <summary>Advances by one unit of time.</summary>
    /// <param name="stepSize">The step size to try first. On return, the one to try next.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Populations Advance(in MeanFieldEquations equations, Populations now, ref double stepSize)
    {
        var elapsed = 0.0;
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            var isLast = stepSize >= 1 - elapsed;
            var length = isLast ? 1 - elapsed : stepSize;
            var (change, error) = Extrapolate(equations, now, length);
            var errorRatio = ErrorRatio(equations, now, error);
            var proposed = length * StepSizeFactor(errorRatio);

            // Written so that NaN rejects the step too.
            if (!(errorRatio <= 1))
            {
                stepSize = proposed;
                continue;
            }
            var next = now + change;
            now = new(FlushToZero(next.Low), FlushToZero(next.Intermediate), FlushToZero(next.High));

            // The last step may have been shortened to fit, which is no reason to shorten the next.
            stepSize = Math.Min(1, isLast ? Math.Max(stepSize, proposed) : proposed);
            if (isLast)
                return now;
            elapsed += length;
        }
        throw new InvalidOperationException($"The mean-field equations could not be integrated to their tolerance from {now}.");
    }

    /// <summary>One step of the given length, from six tries in 1 to 6 substeps, and an estimate of its error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static (Populations Change, Populations Error) Extrapolate(in MeanFieldEquations equations, Populations now, double length)
    {
        // The longer calculation comes first, so that the processor fits the shorter one into its waits.
        var fine = Euler(equations, now, length, substeps: Vector256.Create(3.0, 4, 5, 6), maxSubsteps: 6);
        var coarse = Euler(equations, now, length, substeps: Vector256.Create(1.0, 2, 2, 2), maxSubsteps: 2);

        // Aitken and Neville's table, one column at a time. It holds changes, whose rounding errors are smaller than the populations'.
        // An entry is named for the fewest and the most substeps among the tries that it combines.
        var (t1, t2) = (coarse.Lane(0), coarse.Lane(1));
        var (t3, t4, t5, t6) = (fine.Lane(0), fine.Lane(1), fine.Lane(2), fine.Lane(3));
        var t12 = Refine(t1, t2, 1, 2);
        var t23 = Refine(t2, t3, 2, 3);
        var t34 = Refine(t3, t4, 3, 4);
        var t45 = Refine(t4, t5, 4, 5);
        var t56 = Refine(t5, t6, 5, 6);
        var t13 = Refine(t12, t23, 1, 3);
        var t24 = Refine(t23, t34, 2, 4);
        var t35 = Refine(t34, t45, 3, 5);
        var t46 = Refine(t45, t56, 4, 6);
        var t14 = Refine(t13, t24, 1, 4);
        var t25 = Refine(t24, t35, 2, 5);
        var t36 = Refine(t35, t46, 3, 6);
        var t15 = Refine(t14, t25, 1, 5);
        var t26 = Refine(t25, t36, 2, 6);
        var t16 = Refine(t15, t26, 1, 6);
        var error = t16 - t26;
        return (new(t16[0], t16[1], t16[2]), new(error[0], error[1], error[2]));
    }

    /// <summary>The largest error of the three classes, each over its tolerance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ErrorRatio(MeanFieldEquations equations, Populations now, Populations error)
    {
        var minScale = MinErrorScale(equations, now);
        var low = Math.Abs(error.Low) / (Tolerance * Math.Max(now.Low, minScale));
        var intermediate = Math.Abs(error.Intermediate) / (Tolerance * Math.Max(now.Intermediate, minScale));
        var high = Math.Abs(error.High) / (Tolerance * Math.Max(now.High, minScale));
        return Math.Max(intermediate, Math.Max(low, high));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double StepSizeFactor(double errorRatio)
    {
        const double Safety = 0.85;
        const double MaxGrowth = 4;

        // An error ratio beyond this, or NaN, says nothing about the right size, so the step shrinks by a fixed factor.
        const double MaxUsefulRatio = 1e6;
        const double BlindShrink = 0.1;
        if (!(errorRatio < MaxUsefulRatio))
            return BlindShrink;

        // The eighth root is taken as three square roots, which have the same bits everywhere. Math.Pow does not.
        return Math.Min(MaxGrowth, Safety / Math.Sqrt(Math.Sqrt(Math.Sqrt(errorRatio))));
    }

    // A class that starts empty has no size of its own yet, and is measured against what exchange is about to bring it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double MinErrorScale(MeanFieldEquations equations, Populations now)
    {
        var total = now.Low + now.Intermediate + now.High;
        var share = equations.Exchange / (equations.BirthRate + equations.Exchange + total + 1);
        return Math.Max(Negligible, 1e-3 * share * share * total);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double FlushToZero(double population) => population < Negligible ? 0 : population;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Refine(Vector256<double> coarser, Vector256<double> finer, double fewest, double most) =>
        finer + (fewest / (most - fewest) * (finer - coarser));

    /// <summary>
    /// The change over the length, in as many substeps as each lane says. It solves (1/h − J) Δ = rate for each substep.
    /// J does not couple the extreme classes, so they are eliminated first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static PopulationLanes Euler(
        in MeanFieldEquations equations, Populations now, double length, Vector256<double> substeps, int maxSubsteps)
    {
        var start = new PopulationLanes(Vector256.Create(now.Low), Vector256.Create(now.Intermediate), Vector256.Create(now.High));
        var growth = equations.Growth(start);
        var exchange = Vector256.Create(equations.Exchange);
        var one = Vector256<double>.One;
        var inverse = one / (Vector256.Create(length) / substeps);
        var lowPivot = one / (inverse - growth.Low + start.Low + exchange);
        var highPivot = one / (inverse - growth.High + start.High + exchange);
        var lowPull = (exchange - start.Low) * lowPivot;
        var highPull = (exchange - start.High) * highPivot;
        var feedback = exchange - (equations.Competition * start.Intermediate);
        var pivot = one / (inverse - growth.Intermediate + start.Intermediate + (2 * exchange) - (feedback * (lowPull + highPull)));

        PopulationLanes change = default;
        for (var done = 0; done < maxSubsteps; done++)
        {
            var rate = equations.Rate(start + change);
            var low = rate.Low * lowPivot;
            var high = rate.High * highPivot;
            var intermediate = (rate.Intermediate + (feedback * (low + high))) * pivot;

            // A lane that has made all its substeps adds 0.
            var isActive = Vector256.GreaterThan(substeps, Vector256.Create((double)done));
            change += new PopulationLanes(
                isActive & (low + (lowPull * intermediate)), isActive & intermediate, isActive & (high + (highPull * intermediate)));
        }
        return change;
    }
}
