using Sympatry.Models.MeanField;

namespace Sympatry.Models.Tests.MeanField;

/// <summary>The plain twin of <see cref="StiffIntegrator.Extrapolate"/>: one number at a time, with a loop for the table.</summary>
internal static class PlainExtrapolation
{
    private const int Order = 6;

    public static (Populations Change, Populations Error) Of(MeanFieldEquations equations, Populations now, double length)
    {
        var table = new Populations[Order];
        for (var row = 0; row < Order; row++)
        {
            table[row] = Euler(equations, now, length / (row + 1), row + 1);
            for (var column = row - 1; column >= 0; column--)
            {
                var weight = (column + 1.0) / (row - column);
                table[column] = Each(table[column], table[column + 1], (coarser, finer) => finer + (weight * (finer - coarser)));
            }
        }
        return (table[0], Each(table[0], table[1], (best, next) => best - next));
    }

    public static Populations Rate(MeanFieldEquations equations, Populations now)
    {
        var growth = Growth(equations, now);
        var toLow = equations.Exchange * (now.Intermediate - now.Low);
        var toHigh = equations.Exchange * (now.Intermediate - now.High);
        return new(
            (growth.Low * now.Low) + toLow,
            (growth.Intermediate * now.Intermediate) - (toLow + toHigh),
            (growth.High * now.High) + toHigh);
    }

    private static Populations Growth(MeanFieldEquations equations, Populations now)
    {
        var low = equations.BirthRate - Math.Max(now.Low, now.Intermediate) - Math.Min(now.Low, now.Intermediate);
        var high = equations.BirthRate - Math.Max(now.High, now.Intermediate) - Math.Min(now.High, now.Intermediate);
        return new(low, (low + high - (equations.Epsilon * (now.Low + now.High))) / 2, high);
    }

    private static Populations Each(Populations left, Populations right, Func<double, double, double> combine) =>
        new(combine(left.Low, right.Low), combine(left.Intermediate, right.Intermediate), combine(left.High, right.High));

    private static Populations Euler(MeanFieldEquations equations, Populations start, double substep, int substeps)
    {
        var growth = Growth(equations, start);
        var exchange = equations.Exchange;
        var inverse = 1 / substep;
        var lowPivot = 1 / (inverse - growth.Low + start.Low + exchange);
        var highPivot = 1 / (inverse - growth.High + start.High + exchange);
        var lowPull = (exchange - start.Low) * lowPivot;
        var highPull = (exchange - start.High) * highPivot;
        var feedback = exchange - (equations.Competition * start.Intermediate);
        var pivot = 1 / (inverse - growth.Intermediate + start.Intermediate + (2 * exchange) - (feedback * (lowPull + highPull)));

        Populations change = default;
        for (var done = 0; done < substeps; done++)
        {
            var rate = Rate(equations, start + change);
            var low = rate.Low * lowPivot;
            var high = rate.High * highPivot;
            var intermediate = (rate.Intermediate + (feedback * (low + high))) * pivot;
            change += new Populations(low + (lowPull * intermediate), intermediate, high + (highPull * intermediate));
        }
        return change;
    }
}
