using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Numerics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Draws parents and victims by rejection, in tries. A candidate for parent is anyone: replication makes the fittest common, so at any β
/// an event needs about one. A subclass has the loop over the tries. All that is rare is done here, since even a rare call would
/// drive that loop's values out of their registers.
/// </summary>
internal abstract unsafe class RejectionCommunity : Community
{
    // The bounds on fitness go stale. After this many random words for each individual, renewing them costs little in comparison.
    private const int WordsPerRenewal = 16;

    // Words that finish no event at all are a sign of stale bounds, so each counts as this many.
    private const int FruitlessWordWeight = 64;

    // The loop stops to be checked after N words, or this many. So a small community does not waste a whole block on stale bounds.
    private const int MinWordsBetweenChecks = 128;

    private readonly CommunitySlot* migrants;
    private Xoshiro256 placesInCells;
    private long wordsUntilRenewal;

    protected RejectionCommunity(BirthDeathScenario scenario, CommunityState state, in Acceptance acceptance)
        : base(scenario, state)
    {
        migrants = Memory.Allocate<CommunitySlot>(BatchSize);
        Loop = Memory.Allocate<EventLoop>(1);
        Loop->Individuals = scenario.Individuals;
        Loop->Acceptance = acceptance;
    }

    protected NativeArena Memory { get; } = new();

    protected EventLoop* Loop { get; }

    public override void Dispose()
    {
        Memory.Dispose();
        base.Dispose();
    }

    protected override void BeginStep()
    {
        Loop->Bits.Restart(Random);
        placesInCells = Random.Split();
        Renew();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ApplyEvents(ReadOnlySpan<Event> events, int firstMigrantRow)
    {
        var fitness = Species.Fitness[..Species.Rows];
        var migrant = migrants;
        for (var row = firstMigrantRow; row < fitness.Length; row++, migrant++)
        {
            migrant->Fitness = fitness[row];
            migrant->Row = row;
        }
        BeginBatch(new Span<CommunitySlot>(migrants, fitness.Length - firstMigrantRow));

        var loop = Loop;
        loop->NextMigrant = migrants;
        fixed (Event* first = events)
        {
            loop->Next = first;
            loop->End = first + events.Length;
            while (loop->Next < loop->End)
            {
                if (loop->Bits.IsEmpty)
                    loop->Bits.Refill(Random);
                var firstEvent = loop->Next;
                var firstWord = loop->Bits.Next;
                loop->BitsEnd = firstWord + Math.Min(loop->Bits.End - firstWord, Math.Max(loop->Individuals, MinWordsBetweenChecks));
                if (!MakeTries())
                    MakeUndecidedTry();
                wordsUntilRenewal -= (loop->Bits.Next - firstWord) * (loop->Next == firstEvent ? FruitlessWordWeight : 1);
                if (wordsUntilRenewal < 0)
                    Renew();
            }
        }
        Debug.Assert(loop->NextMigrant == migrant, "Every migrant has arrived.");
    }

    protected virtual void BeginBatch(Span<CommunitySlot> migrants)
    {
    }

    /// <summary>Finds the bounds on fitness afresh, from the individuals alone.</summary>
    protected abstract void RenewBounds();

    /// <summary>
    /// Makes at least one try, and at most goes on until the events or the words end.
    /// Returns false if it stopped before a try that the table of <see cref="Acceptance"/> leaves undecided.
    /// </summary>
    protected abstract bool MakeTries();

    private void Renew()
    {
        RenewBounds();
        wordsUntilRenewal = WordsPerRenewal * Math.Max(Loop->Individuals, MinWordsBetweenChecks);
    }

    /// <summary>Draws the uniform number's place within its cell. For that one try, the cell is narrowed to just that place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeUndecidedTry()
    {
        var cell = Acceptance.CellOf(*Loop->Bits.Next);
        ref var low = ref Loop->Acceptance.Limits[cell + 1];
        ref var high = ref Loop->Acceptance.Limits[cell];
        var wholeCell = (low, high);
        low = high = Loop->Acceptance.LimitAt(cell + (1 - placesInCells.Uniform()));
        Loop->BitsEnd = Loop->Bits.Next + 1;
        var isDecided = MakeTries();
        Debug.Assert(isDecided);
        (low, high) = wholeCell;
    }
}
