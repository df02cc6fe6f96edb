using System.Numerics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling;

namespace Sympatry.Models.Numerics;

/// <summary>
/// Like <see cref="PortableMath"/>, a vector at a time and with no call or branch. Each lane's bits are the same at any width and on
/// every platform, and within a relative 1e-15 of the truth.
/// </summary>
internal static class VectorMath
{
    // ln 2 in two pieces. The first has 21 trailing zero bits, so its product with an exponent is exact.
    private const double Ln2High = 0.6931471803691238, Ln2Low = 1.9082149292705877e-10;

    private const double Log2OfE = 1.4426950408889634;
    private const int MantissaBits = 52;
    private const int ExponentBias = 1023;

    // 1.5 × 2⁵². Adding it rounds a number to a whole one, which is left in the low bits of the mantissa.
    private const double Rounder = 6755399441055744;

    /// <summary>e^(−x) in each lane, within a relative 5e-16 for x from −1 to 708, and 0 beyond, where it would be denormal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Decay<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        // Adding this rounds like Rounder, and adds the exponent's bias too.
        const double BiasedRounder = Rounder + ExponentBias;
        const double MaxArgument = 708;

        // e^(−x) = 2^exponent × e^remainder, where the remainder is small enough for a Taylor series.
        var biased = T.MultiplyAdd(x, T.All(-Log2OfE), T.All(BiasedRounder));
        var exponent = biased - T.All(BiasedRounder);
        var remainder = T.MultiplyAdd(exponent, T.All(-Ln2Low), T.MultiplySubtract(exponent, T.All(-Ln2High), x));
        var series = T.All(1.0 / 6227020800);
        foreach (var term in InverseFactorials)
            series = T.MultiplyAdd(series, remainder, T.All(term));
        return T.ZeroIfBelow(series * T.LowBitsAsExponent(biased), T.All(MaxArgument), x);
    }

    /// <summary>The largest of the first few lanes, of which none may be NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe double LargestLane<T>(T lanes, int count)
        where T : unmanaged, ILanes<T>
    {
        var largest = *(double*)&lanes;
        for (var lane = 1; lane < count; lane++)
            largest = double.MaxNative(largest, ((double*)&lanes)[lane]);
        return largest;
    }

    /// <summary>For x from −700 to 700.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Exp(Vector<double> x)
    {
        // e^x = 2^exponent × e^remainder, where the remainder is small enough for a Taylor series.
        var rounded = (x * Log2OfE) + new Vector<double>(Rounder);
        var exponent = rounded - new Vector<double>(Rounder);
        var remainder = x - (exponent * Ln2High) - (exponent * Ln2Low);
        var square = remainder * remainder;
        // Pairs of terms, so that the chain of dependent operations is half as long.
        var series = Pair(1.0 / 479001600, 1.0 / 6227020800, remainder);
        series = (series * square) + Pair(1.0 / 3628800, 1.0 / 39916800, remainder);
        series = (series * square) + Pair(1.0 / 40320, 1.0 / 362880, remainder);
        series = (series * square) + Pair(1.0 / 720, 1.0 / 5040, remainder);
        series = (series * square) + Pair(1.0 / 24, 1.0 / 120, remainder);
        series = (series * square) + Pair(0.5, 1.0 / 6, remainder);
        series = (series * square) + remainder + Vector<double>.One;
        return Vector.AsVectorDouble(Vector.AsVectorInt64(series) + (Vector.AsVectorInt64(rounded) << MantissaBits));
    }

    /// <summary>For finite x from 1e-300.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Log(Vector<double> x)
    {
        const long RootOfHalf = 0x3FE6A09E667F3BCD, One = 0x3FF0000000000000;

        // x = 2^exponent × mantissa, with the mantissa from √½ to √2. Its logarithm is the series of 2 artanh(ratio).
        var biased = (Vector.AsVectorInt64(x) + new Vector<long>(One - RootOfHalf)) >>> MantissaBits;
        var exponent = Vector.AsVectorDouble(biased | Vector.AsVectorInt64(new Vector<double>(Rounder)))
            - new Vector<double>(Rounder + ExponentBias);
        var mantissa = Vector.AsVectorDouble(Vector.AsVectorInt64(x) - (biased << MantissaBits) + new Vector<long>(One));
        var ratio = (mantissa - Vector<double>.One) / (mantissa + Vector<double>.One);
        var square = ratio * ratio;
        var fourth = square * square;
        var series = Pair(2.0 / 19, 2.0 / 21, square);
        series = (series * fourth) + Pair(2.0 / 15, 2.0 / 17, square);
        series = (series * fourth) + Pair(2.0 / 11, 2.0 / 13, square);
        series = (series * fourth) + Pair(2.0 / 7, 2.0 / 9, square);
        series = (series * fourth) + Pair(2.0 / 3, 2.0 / 5, square);
        return (exponent * Ln2High) + (ratio + ratio + ((series * square * ratio) + (exponent * Ln2Low)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Pair(double constant, double slope, Vector<double> x) => new Vector<double>(constant) + (x * slope);

    private static ReadOnlySpan<double> InverseFactorials =>
    [
        1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
        1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1,
    ];
}
