using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Keeps the individuals in one list for each of the <see cref="FitnessBands"/>, which makes an event O(1).
/// An individual is its species' row followed by its grade within the band.
/// </summary>
internal sealed unsafe class BandedCommunity : Community
{
    // From about here the individuals outgrow a core's own cache.
    private const int PrefetchFrom = 100_000;
    private const int IncrementsPerBand = FitnessBands.Roles * FitnessBands.Count;

    private readonly FitnessBands bands;
    private readonly int individuals, slack;
    private readonly ulong[] spareBits = new ulong[WideXoshiro.Lanes];
    private Lists* lists;

    public BandedCommunity(BirthDeathScenario scenario, FitnessBands bands, StreamSeed seed)
        : base(scenario, seed, bands.GradeBits)
    {
        this.bands = bands;
        individuals = scenario.Individuals;
        slack = (individuals / FitnessBands.Count) + 64;
        var places = (nuint)individuals + (nuint)(FitnessBands.Count * slack);
        lists = (Lists*)NativeMemory.AlignedAlloc((nuint)sizeof(Lists) + (places * sizeof(uint)), 64);
        *lists = default;
        bands.Increments.CopyTo(new Span<long>(lists->Increments, bands.Increments.Length));
        for (var band = 0; band <= FitnessBands.Count; band++)
            lists->Starts[band] = band * slack;
    }

    protected override int Groups => FitnessBands.Count;

    public override void Dispose()
    {
        NativeMemory.AlignedFree(lists);
        lists = null;
        base.Dispose();
    }

    protected override Span<uint> Group(int index) => new(Place(lists, index, 0), (int)lists->Counts[index]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Add(int row)
    {
        var individual = Newcomer(row, out var band);
        Append(lists, band, individual);
        Exchange(lists, band, FitnessBands.Count);
    }

    protected override void BeginStep()
    {
        lists->Anyone.Restart(Random);
        lists->Parents.Restart(Random);
        lists->Victims.Restart(Random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Play(ReadOnlySpan<ulong> events, int migrantRow)
    {
        var lists = this.lists;
        foreach (var kind in events)
        {
            var anyone = Draw(lists, &lists->Anyone, out var anyoneBand, out _);
            var victim = anyone;
            nint victimBand = anyoneBand, offspringBand = anyoneBand;
            uint offspring;
            if (kind < ReplicationsBelow)
            {
                offspring = *DrawByWeight(lists, &lists->Parents, Role.Parent, bands.ParentOdds, out offspringBand);
            }
            else if (kind < MigrationsFrom)
            {
                offspring = *anyone;
                victim = DrawByWeight(lists, &lists->Victims, Role.Victim, bands.VictimOdds, out victimBand);
            }
            else
            {
                offspring = Newcomer(migrantRow++, out offspringBand);
            }
            Exchange(lists, offspringBand, victimBand);
            *victim = *Place(lists, victimBand, --lists->Counts[victimBand]);
            Append(lists, offspringBand, offspring);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint* Place(Lists* lists, nint band, long index) => (uint*)(lists + 1) + (lists->Starts[band] + index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint* Locate(Lists* lists, Urn* urn, ulong* words, out nint band)
    {
        band = urn->BandAt(words[0]);
        return Place(lists, band, Urn.Scale(words[1], lists->Counts[band]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Exchange(Lists* lists, nint gainedBand, nint lostBand)
    {
        long* gained = lists->Increments + (gainedBand * IncrementsPerBand), lost = lists->Increments + (lostBand * IncrementsPerBand);
        lists->Anyone.Exchange(gained, lost);
        lists->Parents.Exchange(gained + FitnessBands.Count, lost + FitnessBands.Count);
        lists->Victims.Exchange(gained + (2 * FitnessBands.Count), lost + (2 * FitnessBands.Count));
    }

    /// <param name="lot">One of <see cref="FitnessBands.Lots"/>, from bits too low to have a say in the place.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint* Draw(Lists* lists, Urn* urn, out nint band, out uint lot)
    {
        var words = urn->Take(Random);
        // A few events move a later draw by a few places at most, so its cache line can be sent for now.
        if (Sse.IsSupported && individuals >= PrefetchFrom)
            Sse.Prefetch0(Locate(lists, urn, words + Urn.WordsAhead, out _));
        lot = (uint)words[1] % FitnessBands.Lots;
        return Locate(lists, urn, words, out band);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint* DrawByWeight(Lists* lists, Urn* urn, Role role, Odds[] oddsByGrade, out nint band)
    {
        while (true)
        {
            var candidate = Draw(lists, urn, out band, out var lot);
            var odds = oddsByGrade[((uint)band << bands.GradeBits) | (*candidate & ((1u << bands.GradeBits) - 1))];
            if (lot < odds.KeepBelow || (lot < odds.RefuseFrom && KeepsCloseCall(role, (int)band, *candidate, lot)))
                return candidate;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool KeepsCloseCall(Role role, int band, uint candidate, uint lot)
    {
        Random.Fill(spareBits);
        var uniform = (lot + ((long)(spareBits[0] >> 26) * (1.0 / (1L << 38)))) / FitnessBands.Lots;
        return uniform < bands.ChanceToKeep(role, band, Species.Fitness[candidate >> bands.GradeBits]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Newcomer(int row, out nint band)
    {
        var grade = bands.GradeOf(Species.Fitness[row]);
        band = grade >> bands.GradeBits;
        return ((uint)row << bands.GradeBits) | (uint)(grade & ((1 << bands.GradeBits) - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(Lists* lists, nint band, uint individual)
    {
        var place = lists->Starts[band] + lists->Counts[band]++;
        ((uint*)(lists + 1))[place] = individual;
        if (place + 1 == lists->Starts[band + 1])
            SpreadOut();
    }

    /// <summary>Gives every list the same slack again. No draw depends on where a list lies.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SpreadOut()
    {
        Span<long> starts = stackalloc long[FitnessBands.Count + 1];
        for (var band = 0; band < FitnessBands.Count; band++)
            starts[band + 1] = starts[band] + lists->Counts[band] + slack;
        // Lists that move down go first to last, then those that move up go last to first, so none lands on another.
        for (var band = 0; band < FitnessBands.Count; band++)
        {
            if (starts[band] < lists->Starts[band])
                Move(band, starts[band]);
        }
        for (var band = FitnessBands.Count - 1; band >= 0; band--)
        {
            if (starts[band] > lists->Starts[band])
                Move(band, starts[band]);
        }
        lists->Starts[FitnessBands.Count] = starts[^1];
    }

    private void Move(int band, long start)
    {
        var before = Group(band);
        lists->Starts[band] = start;
        before.CopyTo(Group(band));
    }

    /// <summary>The head of one block of memory. The individuals follow it.</summary>
    private struct Lists
    {
        public Urn Anyone, Parents, Victims;

        // With a last row of zeros, which stands for nobody.
        public fixed long Increments[(FitnessBands.Count + 1) * IncrementsPerBand];
        public fixed long Counts[FitnessBands.Count];
        public fixed long Starts[FitnessBands.Count + 1];
    }
}
