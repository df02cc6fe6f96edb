using Sympatry.Bench.Measuring;

namespace Sympatry.Bench.Comparisons.Speeds;

/// <summary>The mean-field model against the same integrator in C++. Each integration has the default length, as in a sweep.</summary>
internal static class MeanFieldSpeeds
{
    private const int Steps = 5000;

    public static ModelSpeeds All => new("mean-field", [new("the defaults", Case(1, 0.001, 1, 0.1, 0.1, 0.1), Target: 1)], Draw);

    private static SpeedCase Draw(Random random) => Case(
        birthRate: random.LogUniform(0.01, 100),
        exchange: random.LogUniform(1e-6, 1),
        competition: random.OneOf(random.Uniform(0, 1), random.Uniform(0.49, 0.51)),
        low: random.LogUniform(1e-6, 1),
        intermediate: random.LogUniform(1e-6, 1),
        high: random.LogUniform(1e-6, 1));

    private static SpeedCase Case(double birthRate, double exchange, double competition, double low, double intermediate, double high)
    {
        var workload = Workload.Of("mean-field", workPerStep: 1, Steps)
            .With("birth_rate", birthRate).With("exchange", exchange).With("competition", competition)
            .With("initial_p1", low).With("initial_pi", intermediate).With("initial_p2", high);
        return new(
            workload with { Replicas = 20_000 },
            steps => $"mean_field {birthRate} {exchange} {competition} {low} {intermediate} {high} {Steps} {1 + (steps / Steps)}");
    }
}
