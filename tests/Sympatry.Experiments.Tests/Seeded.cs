using CsCheck;

namespace Sympatry.Experiments.Tests;

internal static class Seeded
{
    /// <summary>Tries the same cases on every run. CsCheck's own seed fixes only the first case, and draws the others afresh.</summary>
    public static void Sample<T>(Gen<T> cases, int count, Action<T> check)
    {
        var random = new PCG(stream: 1, seed: 2009);
        for (var index = 0; index < count; index++)
            check(cases.Generate(random, null, out _));
    }
}
