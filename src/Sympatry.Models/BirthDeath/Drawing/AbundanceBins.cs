namespace Sympatry.Models.BirthDeath.Drawing;

/// <summary>Single abundances up to 8, then three bins to each doubling.</summary>
internal static class AbundanceBins
{
    public const int Count = 92;

    private const int Single = 8, MostTerms = 16;

    private static readonly double[] Least =
    [
        .. Enumerable.Range(1, Single),
        .. Enumerable.Range(0, Count + 1 - Single).Select(thirds => Math.Round((Single + 1) * Math.Pow(2, thirds / 3.0))),
    ];

    public static double Width(int bin) => Least[bin + 1] - Least[bin];

    public static double Centre(int bin) => Math.Sqrt(Least[bin] * (Least[bin + 1] - 1));

    public static int Of(double abundance) => ~Array.BinarySearch(Least, abundance + 0.5) - 1;

    public static double Mean(int bin, Func<double, double> atAbundance)
    {
        var width = Width(bin);
        var terms = (int)Math.Min(width, MostTerms);
        return Enumerable.Range(0, terms).Average(term => atAbundance(Least[bin] - 0.5 + ((term + 0.5) * width / terms)));
    }
}
