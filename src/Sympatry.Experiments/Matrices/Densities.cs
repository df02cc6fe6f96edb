using Sympatry.Experiments.Text;

namespace Sympatry.Experiments.Matrices;

/// <summary>What both kinds of matrix file must hold.</summary>
internal static class Densities
{
    public const string Rule = "but a density must be a finite number from 0.";

    public static bool Allows(double density) => double.IsFinite(density) && density >= 0;

    public static string Size(int height, int width) => $"{Wording.Count(height, "row")} by {Wording.Count(width, "column")}";

    public static double[] Allocate(long count, string source) => 8.0 * count <= MachineMemory.AvailableBytes && count <= Array.MaxLength
        ? new double[count]
        : throw new BadInputException(
            $"{source}: its {Wording.Count(count)} numbers need {Wording.Bytes(8.0 * count)} of memory, "
            + $"and the limit on this machine is {Wording.Bytes(MachineMemory.AvailableBytes)}.");
}
