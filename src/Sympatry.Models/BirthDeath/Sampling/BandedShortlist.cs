using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Divides fitness into equal bands, each with a list of its members and a ceiling on their weights. A candidate is drawn in proportion
/// to its ceiling, and accepted with chance weight / ceiling, so the draw is exact. All of it is O(1).
/// </summary>
internal unsafe struct BandedShortlist : IShortlist
{
    private const int BandCount = RunningTotals.Count;

    // Just under ln 2.
    private const double MaxBetaPerWeightBit = 0.69;

    // A double holds every whole number up to 2⁵³.
    private const int ExactBits = 53;
    private const double MaxExactTotal = 1L << ExactBits;

    // A batch of the heaviest weights then takes a quarter of that.
    private const int MaxWeightBits = 42;

    // One more band follows the last, and stands for the unlisted. Its only member is whoever was just drawn uniformly, and it adds
    // nothing to the totals. So a try is the same code wherever the draw falls, with no branch to mispredict.
    private readonly Band* bands;

    // The bands' lists lie end to end. Each is followed by slack to grow into.
    //
    //   | the unlisted's one | band 0 | slack | band 1 | slack | ... | band 31 | slack |
    private readonly CommunitySlot** lists;
    private readonly double bandsPerFitness;

    // Behind a pointer, since the compiler keeps this struct in registers only if the event loop uses nearly all of it.
    private readonly Settings* settings;
    private RunningTotals totals;

    /// <param name="range">A power of two. The bands divide the fitness from 0 to this.</param>
    public BandedShortlist(double beta, double range, int individuals, NativeArena memory)
    {
        settings = memory.Allocate<Settings>(1);
        *settings = new Settings(beta, individuals, NeededWeightBits(beta, range));
        bandsPerFitness = BandCount / range;
        lists = (CommunitySlot**)memory.Allocate<nint>(1 + IShortlist.MaxStartingMembers(individuals) + (BandCount * Slack));
        bands = memory.Allocate<Band>(BandCount + 1);
        new Span<Band>(bands, BandCount).Fill(new Band { Loss = 1 });
        bands[BandCount] = new Band { Members = lists };
    }

    public readonly long WordsPerTry => 2;

    public readonly int MaxCutoffSamples => 15;

    public readonly bool HasRoomForBatch
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            for (var band = bands; band < bands + BandCount; band++)
            {
                if (band->Count + Community.BatchSize > band->Capacity)
                    return false;
            }
            return settings->WeightBits == SafeWeightBits(settings->Individuals)
                || totals.GrandTotal + (Community.BatchSize * MaxWeight) <= MaxExactTotal;
        }
    }

    // Room for a batch, after growth that is enough to make rebuilding rare.
    private readonly int Slack => Community.BatchSize + 100 + (settings->Individuals / (4 * BandCount));

    private readonly double MaxWeight => 1L << settings->WeightBits;

    /// <summary>Whether the smallest weight can be at least 1. Weights then differ by less than a factor of 3 within a band.</summary>
    public static bool CanSample(double beta, double range, int individuals) =>
        NeededWeightBits(beta, range) <= Math.Max(SafeWeightBits(individuals), MaxWeightBits);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebuild(CommunitySlot* slots, ReadOnlySpan<int> members, double cutoff)
    {
        for (var band = bands; band < bands + BandCount; band++)
            band->Capacity = Slack;
        foreach (var slot in members)
            BandOf(slots[slot].Fitness)->Capacity++;
        var weightBits = WeightBitsFor(cutoff);
        if (weightBits != settings->WeightBits)
            SetCeilings(weightBits);
        var start = lists + 1;
        for (var band = bands; band < bands + BandCount; band++)
        {
            band->Members = start;
            band->Count = 0;
            start += band->Capacity;
        }

        var (ceiling, floor) = CeilingFrom(cutoff);
        bands[BandCount].Floor = floor;
        bands[BandCount].Least = cutoff;

        // A local copy stays in registers.
        var rebuilt = this with { totals = new RunningTotals(unlisted: ceiling * settings->Individuals) };
        foreach (var slot in members)
            rebuilt.Add(slots + slot, slots + slot);
        this = rebuilt;
    }

    public readonly void Expect(Span<CommunitySlot> migrants)
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(CommunitySlot* member, CommunitySlot* parent)
    {
        var band = BandOf(parent->Fitness);
        totals.Add(band);
        var index = band->Count;
        Debug.Assert(index < band->Capacity);
        band->Count = index + 1;
        band->Members[index] = member;
        member->ListIndex = (int)index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(CommunitySlot* member) =>
        Accept(new Candidate { Slot = member, Band = BandOf(member->Fitness), Index = member->ListIndex });

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TakeCertainVictim(ulong* bits, out CommunitySlot* victim)
    {
        victim = null;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Candidate Propose(ulong* bits, CommunitySlot* anyone)
    {
        lists[0] = anyone;
        var band = bands + totals.Pick(bits + 1);
        var index = RandomQueue.Scale(bits[0], band->Count);
        return new Candidate { Slot = band->Members[index], Floor = band->Floor, Least = band->Least, Band = band, Index = index };
    }

    // The band's last member fills the gap.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accept(Candidate candidate)
    {
        var band = candidate.Band;
        Debug.Assert(band->Count >= band->Loss && band->Members[candidate.Index] == candidate.Slot);
        totals.Subtract(band);
        var last = band->Count - band->Loss;
        band->Count = last;
        var members = band->Members;
        var moved = members[last];
        members[candidate.Index] = moved;
        moved->ListIndex = (int)candidate.Index;
    }

    // With these, the ceilings of the members and one more for everybody add up exactly, however unfit they all are.
    private static int SafeWeightBits(int individuals) => ExactBits - 2 - BitOperations.Log2((uint)individuals);

    private static double NeededWeightBits(double beta, double range) => Math.Ceiling(beta * range / MaxBetaPerWeightBit);

    /// <summary>
    /// A large community at a high β needs more bits than are safe. It gets as many as leave its present weights room to double.
    /// While those are too few, the unfit are so common that the ceilings of the fit, which are too high, are seldom drawn.
    /// </summary>
    private readonly int WeightBitsFor(double cutoff)
    {
        var (beta, individuals, needed) = *settings;
        var safe = SafeWeightBits(individuals);
        if (needed <= safe)
            return safe;

        // This is in units of the greatest weight. So far, a band's capacity is its members and the slack.
        var total = Community.BatchSize + (individuals * PortableMath.Exp(-beta * cutoff));
        for (var index = 0; index < BandCount; index++)
            total += (bands[index].Capacity - Slack) * PortableMath.Exp(-beta * index / bandsPerFitness);
        return (int)Math.Clamp(ExactBits - 2 - Math.ILogB(total), safe, needed);
    }

    private readonly void SetCeilings(int weightBits)
    {
        settings->WeightBits = weightBits;
        for (var index = 0; index < BandCount; index++)
        {
            var band = bands + index;
            (band->Ceiling, band->Floor) = CeilingFrom(index / bandsPerFitness);
            new Span<double>(band->Increments, BandCount)[index..].Fill(band->Ceiling);
        }
    }

    /// <summary>A ceiling on the weights from this fitness up, and the fitness whose weight is just that.</summary>
    private readonly (double Ceiling, double Floor) CeilingFrom(double fitness)
    {
        var ceiling = Math.Ceiling(MaxWeight * PortableMath.Exp(-settings->Beta * fitness));
        return (ceiling, PortableMath.Log(MaxWeight / ceiling) / settings->Beta);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Band* BandOf(double fitness)
    {
        Debug.Assert(fitness >= 0 && fitness * bandsPerFitness < BandCount);
        return bands + double.ConvertToIntegerNative<long>(fitness * bandsPerFitness);
    }

    private record struct Settings(double Beta, int Individuals, double NeededWeightBits)
    {
        /// <summary>The weight at fitness 0 is 2 to this power. It is 0 until the first <see cref="Rebuild"/>.</summary>
        public int WeightBits { get; set; }
    }
}
