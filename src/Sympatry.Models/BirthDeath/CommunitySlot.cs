namespace Sympatry.Models.BirthDeath;

/// <summary>Holds one of a community's N individuals. An event overwrites the slot of the individual that dies.</summary>
internal struct CommunitySlot
{
    /// <summary>A copy of its species' fitness, so that one read of memory is enough to test a candidate.</summary>
    public double Fitness;

    /// <summary>Its species, as a row of the <see cref="SpeciesTable"/>. Only this is saved, since the rest follows from it.</summary>
    public int Row;

    /// <summary>Where it stands in the <see cref="Sampling.IShortlist"/>, if it is there.</summary>
    public int ListIndex;
}
