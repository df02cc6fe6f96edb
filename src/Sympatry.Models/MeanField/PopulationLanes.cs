using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.MeanField;

/// <summary>Four <see cref="Populations"/> side by side, one in each lane.</summary>
internal readonly record struct PopulationLanes(Vector256<double> Low, Vector256<double> Intermediate, Vector256<double> High)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PopulationLanes operator +(PopulationLanes left, PopulationLanes right) =>
        new(left.Low + right.Low, left.Intermediate + right.Intermediate, left.High + right.High);

    /// <summary>One lane's low, intermediate and high classes, followed by 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<double> Lane(int lane) => Vector256.Create(Low[lane], Intermediate[lane], High[lane], 0);
}
