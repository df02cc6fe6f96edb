using System.Runtime.CompilerServices;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Holds the individuals whose fitness is below a cutoff. They are the likeliest victims, but too rare to be found by drawing
/// individuals uniformly. The rest need no bookkeeping: all N count once more as if they were at the cutoff, and rejection corrects that.
/// An implementation is a struct, so that the event loop is compiled for it and can keep a copy in registers.
/// </summary>
/// <remarks>
/// A try at a victim is <see cref="TakeCertainVictim"/>, and if that finds none, <see cref="Propose"/> and perhaps <see cref="Accept"/>.
/// Until a victim is taken or accepted, the same random words give the same try again.
/// </remarks>
internal unsafe interface IShortlist
{
    /// <summary>The random words that a try uses up. The first picks a slot and a cell, and the rest are the list's own.</summary>
    long WordsPerTry { get; }

    /// <summary>A larger sample gives a lower cutoff. That shortens the list, at the price of more tries.</summary>
    int MaxCutoffSamples { get; }

    /// <summary>Whether <see cref="Community.BatchSize"/> more members would fit.</summary>
    bool HasRoomForBatch { get; }

    /// <summary>The most members that <see cref="Rebuild"/> takes.</summary>
    static int MaxStartingMembers(int individuals) => (individuals / 8 * 3) + 8;

    /// <summary>How many a list has room for. The excess over the start makes rebuilding rare.</summary>
    static int Capacity(int individuals) => (individuals / 2) + (2 * Community.BatchSize);

    /// <summary>Forgets all that came before.</summary>
    /// <param name="members">The slots whose fitness is below the cutoff.</param>
    void Rebuild(CommunitySlot* slots, ReadOnlySpan<int> members, double cutoff);

    /// <summary>Shows it the migrants of the next batch.</summary>
    void Expect(Span<CommunitySlot> migrants);

    /// <param name="parent">It is a member, or was one until this event, or is a migrant.</param>
    void Add(CommunitySlot* member, CommunitySlot* parent);

    /// <summary>The slot must still hold the member.</summary>
    void Remove(CommunitySlot* member);

    /// <summary>If the draw falls on a member that needs no test, this takes it off the list.</summary>
    bool TakeCertainVictim(ulong* bits, out CommunitySlot* victim);

    /// <param name="anyone">Drawn uniformly. It is the candidate unless the draw falls on a member.</param>
    Candidate Propose(ulong* bits, CommunitySlot* anyone);

    /// <summary>Takes the candidate off the list, if it is there.</summary>
    void Accept(Candidate candidate);
}

/// <summary>A possible victim.</summary>
internal unsafe struct Candidate
{
    public CommunitySlot* Slot;

    /// <summary>It was drawn as if it had this fitness.</summary>
    public double Floor;

    /// <summary>Below this fitness it is rejected outright, as a member that was drawn among the rest.</summary>
    public double Least;

    /// <summary>Where a <see cref="BandedShortlist"/> has it.</summary>
    public Band* Band;
    public long Index;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Candidate Unlisted(CommunitySlot* anyone, double cutoff) => new() { Slot = anyone, Floor = cutoff, Least = cutoff };
}
