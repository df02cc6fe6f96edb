using System.Runtime.InteropServices;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>A narrow range of fitness in a <see cref="BandedShortlist"/>, and the list of its members.</summary>
/// <remarks>Its size is a power of two, since every draw waits for the address of a band.</remarks>
[StructLayout(LayoutKind.Sequential, Size = 512)]
internal unsafe struct Band
{
    /// <summary>What one member adds to the <see cref="RunningTotals"/>: 0 below this band, and the ceiling from there on.</summary>
    public fixed double Increments[RunningTotals.Count];

    /// <summary>At least the weight of any member. It is a whole number, so sums of it never drift.</summary>
    public double Ceiling;

    /// <summary>The fitness whose weight is just the ceiling.</summary>
    public double Floor;

    /// <summary>As in <see cref="Candidate.Least"/>.</summary>
    public double Least;

    public CommunitySlot** Members;
    public long Count;
    public long Capacity;

    /// <summary>By how much a victim lowers the count.</summary>
    public long Loss;
}
