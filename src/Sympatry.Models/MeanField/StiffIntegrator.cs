namespace Sympatry.Models.MeanField;

/// <summary>
/// The linearly implicit Euler method, extrapolated to sixth order, with an adaptive stride. It is stable however fast the rates are,
/// and uses IEEE arithmetic alone, so its bits are the same everywhere.
/// </summary>
internal static class StiffIntegrator
{
    /// <summary>Populations below this count as 0, which keeps clear of denormal numbers.</summary>
    private const double Negligible = 1e-250;

    // Relative to each population by itself, since the error of a rare class grows with that class.
    private const double Tolerance = 1e-12;
    private const int Order = 6;
    private const int MostAttempts = 1_000_000;

    /// <summary>Advances by one unit of time.</summary>
    /// <param name="stride">The stride to try first, and then the one to try next.</param>
    public static Populations Advance(MeanFieldEquations equations, Populations now, ref double stride)
    {
        var elapsed = 0.0;
        for (var attempt = 0; attempt < MostAttempts; attempt++)
        {
            var last = stride >= 1 - elapsed;
            var length = last ? 1 - elapsed : stride;
            var (change, error) = Extrapolate(equations, now, length);
            var next = now + change;
            var excess = Math.Max(
                Excess(error.Intermediate, now.Intermediate), Math.Max(Excess(error.Low, now.Low), Excess(error.High, now.High)));
            // An eighth root is three square roots, which are exact where Math.Pow is not portable. NaN shortens the stride.
            var proposed = length * (excess < 1e6 ? Math.Min(4, 0.85 / Math.Sqrt(Math.Sqrt(Math.Sqrt(excess)))) : 0.1);
            if (!(excess <= 1))
            {
                stride = proposed;
                continue;
            }
            now = new(Settle(next.Low), Settle(next.Intermediate), Settle(next.High));
            stride = Math.Min(1, last ? Math.Max(stride, proposed) : proposed);
            if (last)
                return now;
            elapsed += length;
        }
        throw new InvalidOperationException($"The mean-field equations could not be integrated to their tolerance from {now}.");

        double Excess(double error, double size) => Math.Abs(error) / (Tolerance * Math.Max(size, Floor(equations, now)));
    }

    // A class that starts empty has no size of its own yet, and is measured against what exchange is about to bring it.
    private static double Floor(MeanFieldEquations equations, Populations now)
    {
        var total = now.Low + now.Intermediate + now.High;
        var share = equations.Exchange / (equations.BirthRate + equations.Exchange + total + 1);
        return Math.Max(Negligible, 1e-3 * share * share * total);
    }

    private static double Settle(double population) => population < Negligible ? 0 : population;

    private static (Populations Change, Populations Error) Extrapolate(MeanFieldEquations equations, Populations now, double length)
    {
        // Aitken and Neville's table, one row at a time. It holds changes, whose rounding errors are smaller than the populations'.
        Span<Populations> table = stackalloc Populations[Order];
        for (var row = 0; row < Order; row++)
        {
            table[row] = Euler(equations, now, length / (row + 1), row + 1);
            for (var column = row - 1; column >= 0; column--)
                table[column] = table[column + 1] + ((column + 1.0) / (row - column) * (table[column + 1] - table[column]));
        }
        return (table[0], table[0] - table[1]);
    }

    /// <summary>Solves (1/h − J) Δ = rate for each substep. The extreme classes do not touch each other, so they drop out first.</summary>
    private static Populations Euler(MeanFieldEquations equations, Populations start, double substep, int substeps)
    {
        var growth = equations.Growth(start);
        double exchange = equations.Exchange, inverse = 1 / substep;
        var lowPivot = 1 / (inverse - growth.Low + start.Low + exchange);
        var highPivot = 1 / (inverse - growth.High + start.High + exchange);
        double lowPull = (exchange - start.Low) * lowPivot, highPull = (exchange - start.High) * highPivot;
        var feedback = exchange - (equations.Competition * start.Intermediate);
        var pivot = 1 / (inverse - growth.Intermediate + start.Intermediate + (2 * exchange) - (feedback * (lowPull + highPull)));

        Populations change = default;
        for (var done = 0; done < substeps; done++)
        {
            var rate = equations.Rate(start + change);
            double low = rate.Low * lowPivot, high = rate.High * highPivot;
            var intermediate = (rate.Intermediate + (feedback * (low + high))) * pivot;
            change += new Populations(low + (lowPull * intermediate), intermediate, high + (highPull * intermediate));
        }
        return change;
    }
}
