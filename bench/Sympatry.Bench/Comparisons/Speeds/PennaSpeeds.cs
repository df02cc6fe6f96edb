using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The Penna model against C++.</summary>
internal static class PennaSpeeds
{
    // Both sides first make these steps untimed, so that the females have become selective where they will.
    // A large population cannot wait for that, and only gets past its founders, who are all newborn.
    private const int SpeciationSteps = 600;
    private const int FounderSteps = 40;
    private const int LargeCapacity = 200_000;

    // A small population dies out sooner or later, so it is timed in replicas of a usual length.
    private const int SmallCapacity = 30_000;
    private const int ReplicaSteps = 2000;

    // The population fills about a third of the capacity, by which the baseline's run is sized.
    private const int CapacityPerIndividual = 3;

    public static ModelSpeeds All => new(
        "penna",
        [
            new("x = 0, C = 10⁵", Case(Workload.Penna(100_000, 0)), Target: 3),
            new("x = 0, C = 10⁷", Case(Workload.Penna(10_000_000, 0)), Target: 3),
            new("x = 1, C = 10⁵", Case(Usual), Target: 3),
            new("x = 1, C = 10⁷", Case(Workload.Penna(10_000_000, 1)), Target: 3),
            new("3 candidates", Case(Usual.With("candidates", 3)), Target: 3),
            new("1,000 candidates", Case(Usual.With("candidates", 1000)), Target: 3),
            new("closest of 3", Case(Closest.With("candidates", 3)), Target: 3),
            new("closest of 1,000", Case(Closest.With("candidates", 1000)), Target: 3),
            new("closest of 50, 8 shards", Case(Closest.With("shards", 8)), Target: 3),
            new("8 shards, C = 10⁷", Case(Workload.Penna(10_000_000, 1, shards: 8)), Target: 3),
        ],
        Draw);

    private static Workload Usual => Workload.Penna(100_000, 1);

    private static Workload Closest => Usual.With("mate_choice", "closest");

    private static SpeedCase Draw(Random random)
    {
        const int MinShardCapacity = 500;
        const int MaxShards = 64;
        var capacity = (int)random.LogUniform(2000, 2e6);
        var shards = random.OneOf(1, (int)random.LogUniform(2, Math.Min(MaxShards, capacity / MinShardCapacity)));
        var halfWidth = random.Next(1, 6);
        return Case(Workload.Penna(capacity, random.Uniform(0, 1), shards: shards)
            .With("migration", random.LogUniform(0.001, 0.5))
            .With("mate_choice", random.OneOf("extreme", "closest"))
            .With("candidates", Math.Round(random.LogUniform(1, 1000)))
            .With("trait_mutation", random.LogUniform(0.001, 0.1))
            .With("selectivity_mutation", random.LogUniform(1e-4, 0.1))
            .With("threshold", random.Next(2, 7))
            .With("maturity", random.Next(4, 11))
            .With("births", random.Next(3, 11))
            .With("mutations", random.Next(1, 3))
            .With("dominant_ageing", random.Next(0, 11))
            .With("dominant_trait", random.Next(8, 25))
            .With("intermediate_from", 16 - halfWidth)
            .With("intermediate_to", 16 + halfWidth));
    }

    private static SpeedCase Case(Workload workload)
    {
        var capacity = workload.WorkPerStep;
        if (capacity < SmallCapacity)
        {
            return new(
                workload with { LongSteps = ReplicaSteps, Replicas = 10_000 },
                steps => $"penna {ReplicaSteps} {1 + (CapacityPerIndividual * steps / ReplicaSteps)} {workload.SettingsText}");
        }
        var untimed = capacity < LargeCapacity ? SpeciationSteps : FounderSteps;
        return new(
            workload with { LongSteps = untimed },
            steps => $"penna {CapacityPerIndividual * steps} 1 untimed={untimed} {workload.SettingsText}");
    }
}
