using MathNet.Numerics.RootFinding;

namespace Sympatry.Models.Deme.Theory;

internal static class SignChange
{
    /// <summary>Where a function that differs in sign at two ends crosses 0, to about 1e-11 of the distance between them.</summary>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The search did not close in.</exception>
    public static double Between(Func<double, double> function, double low, double high)
    {
        // The library's one tolerance serves for the argument and the value alike, so both are scaled to about 1.
        var rise = Math.Abs(function(high)) + Math.Abs(function(low));
        return low + ((high - low) * Brent.FindRoot(share => function(low + ((high - low) * share)) / rise, 0, 1, 1e-11, 200));
    }
}
