using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// A candidate for victim is anyone, or else comes from an <see cref="IShortlist"/> of the least fit. Events and tries each have their own
/// random words. The memory that a later one will read can therefore be prefetched, whatever happens first.
/// </summary>
internal sealed unsafe class ShortlistCommunity<TShortlist> : RejectionCommunity
    where TShortlist : unmanaged, IShortlist
{
    private const int Lookahead = RandomQueue.MaxLookahead;

    // From about this size the individuals no longer fit in L2.
    private const int MinIndividualsToPrefetch = 30_000;

    // The cutoff is the fourth least fitness in a sample. Of fifteen, that lists about a quarter, or fewer if many tie with it.
    private const int MinCutoffSamples = 15;
    private const int CutoffRank = 3;
    private const int MinIndividualsPerSample = 8;

    private readonly int* members;
    private readonly int cutoffSamples;
    private TShortlist shortlist;

    public ShortlistCommunity(
        BirthDeathScenario scenario, CommunityState state, in Acceptance acceptance, Func<NativeArena, TShortlist> createShortlist)
        : base(scenario, state, acceptance)
    {
        shortlist = createShortlist(Memory);

        // A list of only a few would often run empty, and have to be rebuilt.
        cutoffSamples = Math.Clamp(scenario.Individuals / MinIndividualsPerSample, MinCutoffSamples, shortlist.MaxCutoffSamples);
        members = Memory.Allocate<int>(HasShortlist ? scenario.Individuals : 1);
    }

    // The compiler knows this, and leaves out what is not needed.
    private static bool HasShortlist
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => typeof(TShortlist) != typeof(NoShortlist);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void BeginBatch(Span<CommunitySlot> migrants)
    {
        if (!shortlist.HasRoomForBatch)
            RenewBounds();
        shortlist.Expect(migrants);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RenewBounds()
    {
        var slots = Slots.Start;
        var individuals = Slots.Length;
        var members = this.members;
        var cutoff = HasShortlist ? SampleCutoff(slots, among: null, individuals) : 0;
        var count = 0;
        double fittest = 0;
        for (var slot = 0; slot < individuals; slot++)
        {
            var fitness = slots[slot].Fitness;
            fittest = double.MaxNative(fittest, fitness);
            if (!HasShortlist)
                continue;

            // A branch would be mispredicted often. So every slot is written, and the next overwrites one that is no member.
            members[count] = slot;
            count += Unsafe.BitCast<bool, byte>(fitness < cutoff);
        }
        Loop->Fittest = fittest;
        if (!HasShortlist)
            return;

        // An unlucky sample lists too many. Each pass drops at least the one whose fitness becomes the cutoff.
        while (count > IShortlist.MaxStartingMembers(individuals))
        {
            cutoff = SampleCutoff(slots, members, count);
            var tooMany = new ReadOnlySpan<int>(members, count);
            count = 0;
            foreach (var slot in tooMany)
            {
                members[count] = slot;
                count += Unsafe.BitCast<bool, byte>(slots[slot].Fitness < cutoff);
            }
        }
        Loop->Cutoff = cutoff;
        shortlist.Rebuild(slots, new ReadOnlySpan<int>(members, count), cutoff);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool MakeTries() => Sse.IsSupported && Slots.Length >= MinIndividualsToPrefetch
        ? MakeTries<Prefetching>(Loop, Slots.Start, ref shortlist)
        : MakeTries<InCache>(Loop, Slots.Start, ref shortlist);

    /// <summary>One pass is one try. A rejected try changes no individual, so its event simply starts again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static bool MakeTries<TMemory>(EventLoop* loop, CommunitySlot* slots, ref TShortlist kept)
        where TMemory : struct
    {
        // Local copies stay in registers.
        var shortlist = kept;
        var next = loop->Next;
        var bits = loop->Bits.Next;
        var current = *next;
        var limits = loop->Acceptance.Limits;
        var cutoff = loop->Cutoff;
        var fittest = loop->Fittest;

        // Each way round the loop has its own test of the words' end. One shared test would cost every event a jump.
        while (true)
        {
            // The branch on the kind is often mispredicted. With the event read early, the processor recovers sooner.
            // Community keeps Lookahead events after the last, for this read and the next.
            var following = next[1];
            if (typeof(TMemory) == typeof(Prefetching))
            {
                Sse.Prefetch0(next[Lookahead].UniformIn(slots));
                Sse.Prefetch0(slots + RandomQueue.Scale(bits[Lookahead - 1], loop->Individuals));
                if (HasShortlist)
                    Sse.Prefetch0(slots + RandomQueue.Scale(bits[Lookahead], loop->Individuals));
            }

            CommunitySlot* victim;
            CommunitySlot* parent;
            if (current.Is(Event.Selection))
            {
                if (!shortlist.TakeCertainVictim(bits, out victim))
                {
                    var cell = Acceptance.CellOf(*bits);
                    var candidate = shortlist.Propose(bits, anyone: slots + RandomQueue.Scale(*bits, loop->Individuals));
                    victim = candidate.Slot;
                    if (HasShortlist && victim->Fitness < candidate.Least)
                    {
                        bits += shortlist.WordsPerTry;
                        if (bits >= loop->BitsEnd)
                            break;
                        continue;
                    }
                    var gap = victim->Fitness - candidate.Floor;
                    if (gap > limits[cell + 1])
                    {
                        if (gap <= limits[cell])
                            break;
                        bits += shortlist.WordsPerTry;
                        if (bits >= loop->BitsEnd)
                            break;
                        continue;
                    }
                    shortlist.Accept(candidate);
                }
                bits += shortlist.WordsPerTry;
                parent = current.UniformIn(slots);
            }
            else
            {
                if (current.Is(Event.Migration))
                {
                    parent = loop->NextMigrant;
                    loop->NextMigrant = parent + 1;
                    fittest = double.MaxNative(fittest, parent->Fitness);
                }
                else
                {
                    var cell = Acceptance.CellOf(*bits);
                    parent = slots + RandomQueue.Scale(*bits, loop->Individuals);
                    var gap = fittest - parent->Fitness;
                    if (gap > limits[cell + 1])
                    {
                        if (gap <= limits[cell])
                            break;
                        bits++;
                        if (bits >= loop->BitsEnd)
                            break;
                        continue;
                    }
                    bits++;
                }
                victim = current.UniformIn(slots);
                if (HasShortlist && victim->Fitness < cutoff)
                    shortlist.Remove(victim);
            }

            Debug.Assert(victim >= slots && victim < slots + loop->Individuals);
            var fitness = parent->Fitness;
            *victim = *parent;
            if (HasShortlist && fitness < cutoff)
                shortlist.Add(victim, parent);
            current = following;
            if (++next == loop->End || bits >= loop->BitsEnd)
                break;
        }
        loop->Next = next;
        loop->Bits.Next = bits;
        loop->Fittest = fittest;
        kept = shortlist;
        return next == loop->End || bits >= loop->BitsEnd;
    }

    /// <summary>A low fitness among these slots, or among everyone if they are null. Only speed depends on which.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SampleCutoff(CommunitySlot* slots, int* among, int count)
    {
        // The least so far, in rising order. Each sample sinks to its place without a branch.
        Span<double> least = stackalloc double[CutoffRank + 1];
        least.Fill(double.PositiveInfinity);
        for (var sample = 0; sample < cutoffSamples; sample++)
        {
            var index = ((2 * sample) + 1L) * count / (2 * cutoffSamples);
            var fitness = slots[among == null ? index : among[index]].Fitness;
            foreach (ref var kept in least)
                (kept, fitness) = (double.MinNative(kept, fitness), double.MaxNative(kept, fitness));
        }
        return least[CutoffRank];
    }

    // The loop is compiled once for each of these two.
    private struct InCache;

    private struct Prefetching;
}
