namespace Sympatry.Models.MeanField;

/// <summary>The paper's p₁, pᵢ and p₂, in units of the capacity, or a change in them.</summary>
internal readonly record struct Populations(double Low, double Intermediate, double High)
{
    public double F => (Low + Intermediate) / 4;

    public double G => (Low - Intermediate) / 4;

    public static Populations operator +(Populations left, Populations right) =>
        new(left.Low + right.Low, left.Intermediate + right.Intermediate, left.High + right.High);
}
