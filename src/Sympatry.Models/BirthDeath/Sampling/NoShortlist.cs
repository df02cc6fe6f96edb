using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>Lists nobody. It serves where victims are seldom drawn, or where their weights differ little.</summary>
internal readonly unsafe struct NoShortlist : IShortlist
{
    public long WordsPerTry => 1;

    public int MaxCutoffSamples => 15;

    public bool HasRoomForBatch => true;

    public void Rebuild(CommunitySlot* slots, ReadOnlySpan<int> members, double cutoff) => throw new UnreachableException();

    public void Expect(Span<CommunitySlot> migrants)
    {
    }

    public void Add(CommunitySlot* member, CommunitySlot* parent) => throw new UnreachableException();

    public void Remove(CommunitySlot* member) => throw new UnreachableException();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TakeCertainVictim(ulong* bits, out CommunitySlot* victim)
    {
        victim = null;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Candidate Propose(ulong* bits, CommunitySlot* anyone) => Candidate.Unlisted(anyone, cutoff: 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accept(Candidate candidate)
    {
    }
}
