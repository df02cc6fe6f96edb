using Sympatry.Modeling.Numerics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath;

/// <summary>All that a checkpoint holds of a community. One sampler can hand it to another without a copy.</summary>
internal sealed class CommunityState(int individuals, StreamSeed seed) : IDisposable
{
    public NativeArray<CommunitySlot> Slots { get; } = new(individuals);

    public SpeciesTable Species { get; } = new(SpeciesTable.CapacityFor(individuals));

    public WideXoshiro Random { get; } = new(seed, unit: 0);

    public void Dispose()
    {
        Slots.Dispose();
        Species.Dispose();
    }
}
