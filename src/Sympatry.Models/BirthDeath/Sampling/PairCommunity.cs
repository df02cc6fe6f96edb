using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// For a community that fits in the cache, and whose victims are found in a few tries. A try draws a parent and a victim, both uniformly.
/// A replication tests the parent, a negative selection tests the victim, and a migration swaps the parent for a migrant.
/// Masks stand in for every branch that could be mispredicted, since one misprediction costs as much as two or three tries.
/// </summary>
internal sealed unsafe class PairCommunity(BirthDeathScenario scenario, CommunityState state, in Acceptance acceptance)
    : RejectionCommunity(scenario, state, acceptance)
{
    /// <summary>One word gives both slots and the cell. Up to this size, they use 40 of its 64 bits.</summary>
    public const int MaxIndividuals = 1 << 15;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RenewBounds()
    {
        double fittest = 0;
        foreach (ref readonly var individual in Individuals)
            fittest = double.MaxNative(fittest, individual.Fitness);
        Loop->Fittest = fittest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool MakeTries() => MakeTries(Loop, Slots.Start);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static bool MakeTries(EventLoop* loop, CommunitySlot* slots)
    {
        var next = loop->Next;
        var bits = loop->Bits.Next;
        var migrant = loop->NextMigrant;
        var individuals = loop->Individuals;
        var limits = loop->Acceptance.Limits;
        var fittest = loop->Fittest;

        // A try finishes at most one event, so this one bound keeps within both the words and the events.
        var end = bits + Math.Min(loop->BitsEnd - bits, loop->End - next);

        // The lower lane is for the parent, and the upper for the victim. So a mask of the lanes has the bits of their kinds of event.
        var bounds = Vector128.Create(fittest, 0);
        do
        {
            var word = *bits;
            var parent = slots + RandomQueue.Scale(word, individuals);
            var victim = slots + RandomQueue.Scale(word * (ulong)individuals, individuals);
            var gaps = Vector128.Abs(bounds - Vector128.Create(parent->Fitness, victim->Fitness));
            var cell = Acceptance.CellOf(word);
            var accepted = LanesUpTo(limits[cell + 1], gaps);
            var notRejected = LanesUpTo(limits[cell], gaps);
            if (accepted != notRejected)
                break;

            var migrationMask = next->MigrationMask;
            var rejectionMask = next->MaskUnless(accepted | Event.Migration);
            parent = Choose(migrationMask, migrant, parent);
            migrant -= migrationMask;

            // A rejected try copies the victim onto itself. Where it writes is then known early, so later reads need not wait for it.
            var offspring = Vector128.Load((double*)Choose(rejectionMask, victim, parent));
            offspring.Store((double*)victim);
            next += 1 + rejectionMask;
            bits++;

            // A migrant may be fitter than everyone. The next call takes up the new bound.
            if (offspring.ToScalar() > fittest)
            {
                loop->Fittest = offspring.ToScalar();
                end = bits;
            }
        }
        while (bits < end);
        loop->Next = next;
        loop->Bits.Next = bits;
        loop->NextMigrant = migrant;
        return bits == end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint LanesUpTo(double limit, Vector128<double> gaps) =>
        Vector128.LessThanOrEqual(gaps, Vector128.Create(limit)).ExtractMostSignificantBits();

    /// <summary>Chooses without a branch, by a mask of −1 or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static CommunitySlot* Choose(long mask, CommunitySlot* ifSet, CommunitySlot* otherwise) =>
        (CommunitySlot*)((((long)ifSet ^ (long)otherwise) & mask) ^ (long)otherwise);
}
