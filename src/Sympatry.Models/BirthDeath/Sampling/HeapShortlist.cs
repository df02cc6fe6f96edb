using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// For β = ∞, where the victim is the least fit: a binary heap. It breaks a tie in no fair way, so all who tie must be of one species.
/// The entry of a member that died otherwise stays until it comes to the top.
/// </summary>
internal unsafe struct HeapShortlist : IShortlist
{
    // The children of entry k are 2k and 2k + 1. The infinities save tests of the bounds.
    //
    //   | −∞ | the least fit | ... | the last | +∞ |
    //   0    1                     count
    private readonly Entry* entries;
    private readonly int capacity;
    private long count;
    private double cutoff;

    public HeapShortlist(int individuals, NativeArena memory)
    {
        capacity = IShortlist.Capacity(individuals);
        entries = memory.Allocate<Entry>(capacity + 2);
        entries[0] = new Entry { Fitness = double.NegativeInfinity };
    }

    public readonly long WordsPerTry => 1;

    public readonly int MaxCutoffSamples => 63;

    public readonly bool HasRoomForBatch => count + Community.BatchSize <= capacity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebuild(CommunitySlot* slots, ReadOnlySpan<int> members, double cutoff)
    {
        this.cutoff = cutoff;
        count = 0;
        foreach (var slot in members)
            Add(slots + slot, slots + slot);
    }

    public readonly void Expect(Span<CommunitySlot> migrants)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(CommunitySlot* member, CommunitySlot* parent)
    {
        var fitness = parent->Fitness;
        Debug.Assert(count < capacity);
        var index = ++count;
        for (; entries[index >> 1].Fitness > fitness; index >>= 1)
            entries[index] = entries[index >> 1];
        entries[index] = new Entry { Fitness = fitness, Member = member };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Remove(CommunitySlot* member)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TakeCertainVictim(ulong* bits, out CommunitySlot* victim)
    {
        while (count > 0)
        {
            victim = entries[1].Member;
            var fitness = entries[1].Fitness;
            RemoveTop();
            if (victim->Fitness == fitness)
                return true;
        }
        victim = null;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate Propose(ulong* bits, CommunitySlot* anyone) => Candidate.Unlisted(anyone, cutoff);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Accept(Candidate candidate)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RemoveTop()
    {
        var last = entries[count];
        entries[count].Fitness = double.PositiveInfinity;
        count--;
        long index = 1;
        for (long child = 2; child <= count; child = 2 * index)
        {
            child += Unsafe.BitCast<bool, byte>(entries[child + 1].Fitness < entries[child].Fitness);
            if (entries[child].Fitness >= last.Fitness)
                break;
            entries[index] = entries[child];
            index = child;
        }
        entries[index] = last;
    }

    private struct Entry
    {
        public double Fitness;
        public CommunitySlot* Member;
    }
}
