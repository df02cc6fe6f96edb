using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Simulations;

namespace Sympatry.Models.Penna;

/// <summary>
/// A range of shards. Migration changes no observable, so it is put off to the start of the next step,
/// where migrants and class counts can travel in one message.
/// </summary>
internal sealed class PennaPart : Part
{
    private readonly PennaRules rules;
    private readonly StreamSeed seed;
    private readonly int index;
    private readonly UnitRange owned;
    private readonly Shard[] shards;
    private readonly int[] peers;
    private readonly byte[]?[] inbox;
    private readonly MigrantMessages[] outgoing;
    private readonly Mortality mortality;
    private readonly Nursery nursery;
    private readonly Mating mating;
    private readonly Migration? migration;
    private PopulationCounts counts;
    private bool migrationIsDue;

    public PennaPart(PennaRules rules, StreamSeed seed, Decomposition decomposition, int index)
    {
        this.rules = rules;
        this.seed = seed;
        this.index = index;
        owned = decomposition[index];
        shards = [.. Enumerable.Range(owned.Start, owned.Count).Select(number => new Shard(seed, number))];
        peers = [.. Enumerable.Range(0, decomposition.Parts).Where(part => part != index)];
        inbox = new byte[decomposition.Parts][];
        outgoing = [.. inbox.Select(_ => new MigrantMessages())];
        mortality = new Mortality(rules);
        nursery = new Nursery(rules, Dominance.Draw(rules, seed));
        mating = new Mating(rules, nursery);
        migration = rules.Shards > 1 ? new Migration(rules, decomposition) : null;
    }

    public override IReadOnlyList<int> Peers => peers;

    public override void Initialize()
    {
        foreach (var shard in shards)
        {
            nursery.AddFounders(shard);
            counts += PopulationCounts.Of(shard.Population, rules);
        }
    }

    public override void Send(Action<int, byte[]> send)
    {
        if (migration is null)
            return;
        if (migrationIsDue)
            migration.PickEmigrants(shards);
        foreach (var peer in peers)
            send(peer, outgoing[peer].Next(counts, migration.BoundFor(peer)));
    }

    public override void Receive(int peer, byte[] message) => inbox[peer] = message;

    public override void Advance()
    {
        var everyone = counts;
        foreach (var peer in peers)
            everyone += MigrantMessages.CountsIn(inbox[peer]!);
        SettleMigrants();

        counts = default;
        foreach (var shard in shards)
        {
            mortality.AgeAndKill(shard, everyone);
            mating.Breed(shard);
            counts += PopulationCounts.Of(shard.Population, rules);
        }
        migrationIsDue = true;
    }

    public override void WriteTallies(BinaryWriter tallies) => tallies.WriteValues([counts]);

    public override void WriteSnapshot(BinaryWriter snapshot)
    {
        foreach (var shard in shards)
            Histograms.Write(shard.Population, snapshot);
    }

    public override void WritePreview(BinaryWriter preview) => WriteSnapshot(preview);

    public override void Save(BinaryWriter checkpoint)
    {
        checkpoint.Write(migrationIsDue);
        foreach (var shard in shards)
            shard.Save(checkpoint);
    }

    public override void Load(UnitRange saved, BinaryReader checkpoint)
    {
        migrationIsDue = checkpoint.ReadBoolean();
        for (var number = saved.Start; number < Math.Min(saved.End, owned.End); number++)
        {
            if (owned.Contains(number))
            {
                var shard = shards[number - owned.Start];
                shard.Load(checkpoint);
                counts += PopulationCounts.Of(shard.Population, rules);
            }
            else
            {
                // A checkpoint can be read only in order, so the shards of an earlier part are read and dropped.
                using var skipped = new Shard(seed, number);
                skipped.Load(checkpoint);
            }
        }
    }

    public override void Dispose()
    {
        foreach (var shard in shards)
            shard.Dispose();
        mating.Dispose();
        migration?.Dispose();
        base.Dispose();
    }

    // Migrants settle in the order of the shards they left, so the decomposition changes no result.
    private void SettleMigrants()
    {
        if (migration is null)
            return;
        for (var part = 0; part < inbox.Length; part++)
        {
            var migrants = part == index ? migration.BoundFor(index) : MigrantMessages.MigrantsIn(inbox[part]!);
            migration.Settle(migrants, shards);
            inbox[part] = null;
        }
    }
}
