using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>For a β too large for <see cref="FitnessBands"/>: trees of weights over the individuals, which make an event O(log N).</summary>
internal sealed class TreeCommunity : Community
{
    // Stands for β = ∞. A power of two scales fitness exactly, so the least edge in fitness decides and only true ties are shared.
    private const double GreatestBeta = 8.98846567431158e307;

    private readonly double beta;
    private readonly uint[] individuals;

    // Each individual's weight as a parent. Its inverse is the weight as a victim.
    private readonly WeightQuad[] weights;
    private readonly WeightTree parents, victims;
    private readonly RandomQueue queue;
    private int added;

    public TreeCommunity(BirthDeathScenario scenario, StreamSeed seed)
        : base(scenario, seed, rowShift: 0)
    {
        beta = Math.Min(scenario.Rules.Beta, GreatestBeta);
        individuals = new uint[scenario.Individuals];
        weights = WeightTree.EmptyQuads((individuals.Length + 3) / 4);
        (parents, victims) = (new WeightTree(Math.Max(2, weights.Length)), new WeightTree(Math.Max(2, weights.Length)));
        queue = new RandomQueue(Random);
    }

    protected override int Groups => 1;

    protected override Span<uint> Group(int index) => individuals;

    protected override void Add(int row) => Settle(added++, row);

    protected override void BeginStep() => queue.Discard();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Play(ReadOnlySpan<ulong> events, int migrantRow)
    {
        foreach (var kind in events)
        {
            var anyone = (int)Urn.Scale(queue.Next(), individuals.Length);
            if (kind < ReplicationsBelow)
            {
                var quad = parents.Pick(queue);
                Replace(anyone, parent: (4 * quad) + weights[quad].Pick(queue.Uniform()));
            }
            else if (kind < MigrationsFrom)
            {
                var quad = victims.Pick(queue);
                Replace((4 * quad) + weights[quad].Inverse().Pick(queue.Uniform()), parent: anyone);
            }
            else
            {
                Settle(anyone, migrantRow++);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Replace(int victim, int parent)
    {
        if (individuals[victim] != individuals[parent])
            Put(victim, individuals[parent], weights[parent >> 2][parent & 3]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Settle(int place, int row) => Put(place, (uint)row, Weight.Exp(beta * Species.Fitness[row]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Put(int place, uint individual, Weight weight)
    {
        individuals[place] = individual;
        ref var quad = ref weights[place >> 2];
        quad[place & 3] = weight;
        parents.Set(place >> 2, quad.Sum());
        victims.Set(place >> 2, quad.Inverse().Sum());
    }
}
