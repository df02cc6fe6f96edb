using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// For β = ∞, where the victim is the least fit: a binary heap. It does not share a tie fairly, so all who tie must be of one species.
/// The entry of a member that died otherwise stays until it comes to the top.
/// </summary>
internal unsafe struct HeapShortlist : IShortlist
{
    // The children of entry k are 2k and 2k + 1. Entry 0 saves a test of the bounds, and entry 1 is Nobody if the heap is empty.
    //
    //   | −∞ | the least fit | ... | the last |
    //   0    1                     count
    private readonly HeapEntry* entries;
    private readonly int capacity;
    private long count;
    private double cutoff;

    // None of these is fitter than anyone in the heap. Most members are unfit migrants, who come and go here and never reach it.
    private LeastFour front;

    public HeapShortlist(int individuals, NativeArena memory)
    {
        capacity = IShortlist.Capacity(individuals);
        entries = memory.Allocate<HeapEntry>(capacity + 2);
        entries[0] = new HeapEntry(double.NegativeInfinity, null);
    }

    public readonly long WordsPerTry => 1;

    public readonly int MaxCutoffSamples => 63;

    public readonly bool HasRoomForBatch => count + Community.BatchSize <= capacity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebuild(CommunitySlot* slots, ReadOnlySpan<int> members, double cutoff)
    {
        this.cutoff = cutoff;
        count = 0;
        entries[1] = HeapEntry.Nobody;
        front = LeastFour.Empty;
        foreach (var slot in members)
            Push(new HeapEntry(slots[slot].Fitness, slots + slot));
    }

    public readonly void Expect(Span<CommunitySlot> migrants)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(CommunitySlot* member, CommunitySlot* parent)
    {
        var entry = new HeapEntry(parent->Fitness, member);
        var fourth = front.Fourth;
        if (entry.Fitness < double.MinNative(fourth.Fitness, entries[1].Fitness))
        {
            front.Insert(entry);
            entry = fourth;
        }
        if (entry.IsSomebody)
            Push(entry);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Remove(CommunitySlot* member)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TakeCertainVictim(ulong* bits, out CommunitySlot* victim)
    {
        while (true)
        {
            var least = front.First;
            if (least.IsSomebody)
                front.RemoveFirst();
            else if (count > 0)
                least = Pop();
            else
                break;
            victim = least.Member;
            if (victim->Fitness == least.Fitness)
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
    private void Push(HeapEntry entry)
    {
        Debug.Assert(count < capacity);
        var index = ++count;
        for (; entries[index >> 1].Fitness > entry.Fitness; index >>= 1)
            entries[index] = entries[index >> 1];
        entries[index] = entry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private HeapEntry Pop()
    {
        var least = entries[1];
        var last = entries[count];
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
        entries[count + 1] = HeapEntry.Nobody;
        return least;
    }
}
