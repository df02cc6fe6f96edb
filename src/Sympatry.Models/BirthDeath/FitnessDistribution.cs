using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath;

/// <summary>ρ(f) = (κ + 1)(1 − f)^κ, the fitness of a new species.</summary>
internal static class FitnessDistribution
{
    private const int Block = 128;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Draw(WideXoshiro random, double kappa, Span<double> fitness)
    {
        Span<ulong> bits = stackalloc ulong[Block];
        var power = 1 / (kappa + 1);
        for (; !fitness.IsEmpty; fitness = fitness[Math.Min(Block, fitness.Length)..])
        {
            var count = Math.Min(Block, fitness.Length);
            random.Fill(bits[..((count + WideXoshiro.Lanes - 1) & -WideXoshiro.Lanes)]);
            for (var index = 0; index < count; index++)
                fitness[index] = 1 - PortableMath.Pow((long)((bits[index] >> 12) + 1) * (1.0 / (1L << 52)), power);
        }
    }
}
