namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>All that an event loop reads, beside the individuals. It is one block, so that a single register can address it.</summary>
internal unsafe struct EventLoop
{
    public Event* Next;
    public Event* End;

    /// <summary>The loop starts no try whose first word is here or beyond.</summary>
    public ulong* BitsEnd;
    public long Individuals;

    /// <summary>The first of the batch's migrants that has not yet arrived.</summary>
    public CommunitySlot* NextMigrant;

    /// <summary>An upper bound on fitness. The individual that had it may have died.</summary>
    public double Fittest;

    /// <summary>Everyone below this fitness is on the <see cref="IShortlist"/>, if there is one.</summary>
    public double Cutoff;
    public RandomQueue Bits;
    public Acceptance Acceptance;
}
