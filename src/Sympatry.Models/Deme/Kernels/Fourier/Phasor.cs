using Sympatry.Modeling;

namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>A point on the unit circle.</summary>
internal readonly struct Phasor(double cos, double sin)
{
    public readonly double Cos = cos;
    public readonly double Sin = sin;

    /// <summary>The point at a fraction of a turn, which is not negative.</summary>
    public static Phasor OfTurns(long numerator, long denominator)
    {
        // Whole quarters are taken out exactly, so that only a small angle is rounded.
        var quarters = ((8 * numerator) + denominator) / (2 * denominator);
        var (sin, cos) = PortableMath.SinCosTurns(((4 * numerator) - (quarters * denominator)) / (4.0 * denominator));
        return (quarters % 4) switch
        {
            0 => new(cos, sin),
            1 => new(-sin, cos),
            2 => new(-cos, -sin),
            _ => new(sin, -cos),
        };
    }
}
