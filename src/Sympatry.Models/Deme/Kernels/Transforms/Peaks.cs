namespace Sympatry.Models.Deme.Kernels.Transforms;

/// <summary>The largest averages in a transform, which say whether its round-off can be ignored.</summary>
internal readonly record struct Peaks(double Rivals, double Mates)
{
    /// <summary>
    /// A transform's round-off reaches about 1e-15 of its largest average, and must stay well under <see cref="DemeRules.MinMates"/>.
    /// Where that average is larger than this, direct sums take the transform's place.
    /// </summary>
    private const double Max = 128;

    /// <summary>Within demes an average reaches several times the capacity.</summary>
    public const double MaxFastCapacity = 20;

    /// <summary>No average is larger than the largest density, but for round-off. So up to this, no peak needs to be looked for.</summary>
    public const double MaxHarmlessDensity = 127;

    public static Peaks Harmless => default;

    public bool SpoilsRivals => Rivals > Max;

    public bool SpoilsMates => Mates > Max;
}
