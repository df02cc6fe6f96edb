using System.Globalization;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>Draws of parameters. They have three digits, so that a case is easy to read and to type.</summary>
internal static class RandomParameters
{
    public static double Uniform(this Random random, double least, double greatest) =>
        Rounded(least + (random.NextDouble() * (greatest - least)));

    public static double LogUniform(this Random random, double least, double greatest) =>
        Rounded(least * Math.Pow(greatest / least, random.NextDouble()));

    public static T OneOf<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static double Rounded(double value) =>
        double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
