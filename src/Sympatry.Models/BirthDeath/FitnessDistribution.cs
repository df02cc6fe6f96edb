using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath;

/// <summary>ρ(f) = (κ + 1)(1 − f)^κ, the fitness of a new species.</summary>
internal static class FitnessDistribution
{
    /// <summary>Fills the span, which must be in whole blocks of <see cref="WideXoshiro.Lanes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Draw(WideXoshiro random, double kappa, Span<double> fitness)
    {
        random.Fill(MemoryMarshal.Cast<double, ulong>(fitness));
        var power = 1 / (kappa + 1);
        foreach (ref var values in MemoryMarshal.Cast<double, Vector<double>>(fitness))
        {
            var fromOneToTwo = (Vector.AsVectorUInt64(values) >> 12) | Vector.AsVectorUInt64(Vector<double>.One);
            var uniform = new Vector<double>(2) - Vector.AsVectorDouble(fromOneToTwo);
            var deficit = kappa == 0 ? uniform : kappa == 1 ? Vector.SquareRoot(uniform) : VectorMath.Exp(VectorMath.Log(uniform) * power);
            values = Vector<double>.One - deficit;
        }
    }
}
