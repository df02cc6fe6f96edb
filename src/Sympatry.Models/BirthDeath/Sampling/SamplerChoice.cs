using System.Numerics;
using System.Runtime.CompilerServices;
using Sympatry.Modeling;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>How victims are found. All draw from the same distribution, but each uses the random numbers in its own way.</summary>
internal enum SamplerKind
{
    Pairs,
    NoShortlist,
    Bands,
    Tree,
    TieredTree,
    Heap,
}

/// <summary>Picks the sampler from the parameters alone, for a community with no fitness above <paramref name="maxFitness"/>.</summary>
internal sealed class SamplerChoice(BirthDeathScenario scenario, double maxFitness)
{
    // Up to this many tries at victims for each event, a shortlist costs more than it saves.
    private const double MaxTriesWithoutShortlist = 5;

    // With so few migrations and tries at victims for each event, branches are predicted well, and cost less than masks.
    private const double MaxPredictableShare = 0.08;

    // A power of two, so that dividing a fitness by it and multiplying β by it are both exact.
    private readonly double range = BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(maxFitness));
    private readonly double beta = scenario.Rules.Beta;
    private readonly int individuals = scenario.Individuals;

    public SamplerKind Kind
    {
        get
        {
            // A victim takes the most tries if everyone is as fit as can be.
            var rules = scenario.Rules;
            var victimTries = rules.SelectionRate == 0 ? 0 : rules.SelectionRate / rules.TotalRate * PortableMath.Exp(beta * maxFitness);
            if (victimTries <= MaxTriesWithoutShortlist)
            {
                var isPredictable = (1 / rules.TotalRate) + victimTries <= MaxPredictableShare;
                return isPredictable || individuals > PairCommunity.MaxIndividuals ? SamplerKind.NoShortlist : SamplerKind.Pairs;
            }
            if (BandedShortlist.CanSample(beta, range, individuals))
                return SamplerKind.Bands;
            if (beta * maxFitness <= PlainQuad.MaxSpread)
                return SamplerKind.Tree;

            // A fitness that is drawn equals no other. Only species whose fitness a census gives can tie.
            return double.IsPositiveInfinity(beta) && scenario.Census?.Fitness is null ? SamplerKind.Heap : SamplerKind.TieredTree;
        }
    }

    // The replicas share this table. It is boxed so that it can be made on first use.
    private StrongBox<Acceptance> Acceptance => field ??= new(new Acceptance(beta));

    public Community Create(CommunityState state) => Create(state, Kind);

    public Community Create(CommunityState state, SamplerKind kind) => kind switch
    {
        SamplerKind.Pairs => new PairCommunity(scenario, state, Acceptance.Value),
        SamplerKind.NoShortlist => Create(state, _ => default(NoShortlist)),
        SamplerKind.Bands => Create(state, memory => new BandedShortlist(beta, range, individuals, memory)),
        SamplerKind.Tree => Create(state, memory => new TreeShortlist<PlainQuad>(beta, range, individuals, memory)),
        SamplerKind.TieredTree => Create(state, memory => new TreeShortlist<TieredQuad>(beta, range, individuals, memory)),
        _ => Create(state, memory => new HeapShortlist(individuals, memory)),
    };

    private ShortlistCommunity<TShortlist> Create<TShortlist>(CommunityState state, Func<NativeArena, TShortlist> createShortlist)
        where TShortlist : unmanaged, IShortlist => new(scenario, state, Acceptance.Value, createShortlist);
}
