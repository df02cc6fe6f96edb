using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Sympatry.Modeling.Numerics;

namespace Sympatry.Modeling;

/// <summary>Random numbers whose bits are the same on every platform. One thread uses a stream at a time.</summary>
public sealed class RandomStream(Xoshiro256 start)
{
    // Beyond these, round-off would show in the samplers' tests of acceptance.
    private const long MaxTrials = 1_000_000_000_000;
    private const double MaxPoissonMean = 1e9;

    private Xoshiro256 generator = start;

    /// <summary>The whole state of the stream, for a part that saves it itself.</summary>
    public ref Xoshiro256 Generator => ref generator;

    /// <summary>Uniform from 0 up to, but not including, 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform() => generator.Uniform();

    /// <summary>Uniform between two bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform(double from, double to) => from + ((to - from) * generator.Uniform());

    /// <summary>A whole number from 0 to <paramref name="count"/> − 1, each as likely.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Below(int count)
    {
        Require(count >= 1, count, "at least 1");
        return generator.Below(count);
    }

    /// <summary>True with the given probability. Below 0 that is never, and above 1 always.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Chance(double probability)
    {
        // Only NaN fails this comparison, which takes one branch less than IsNaN.
        if (!(probability >= double.NegativeInfinity))
            throw ChanceIsNotANumber();
        return generator.Uniform() < probability;
    }

    /// <summary>Normal, with the given mean and standard deviation.</summary>
    public double Normal(double mean = 0, double deviation = 1)
    {
        Require(deviation >= 0, deviation, "at least 0");

        // Box and Muller's method. Its second value is dropped, so that the generator stays the whole state.
        var radius = Math.Sqrt(2 * Exponential());
        return mean + (deviation * radius * PortableMath.SinCosTurns(generator.Uniform()).Cos);
    }

    /// <summary>The wait for an event that happens at the given rate. Its mean is 1 / rate, and at rate 0 it is infinite.</summary>
    public double Exponential(double rate = 1)
    {
        Require(rate >= 0, rate, "at least 0");
        var wait = Math.Abs(PortableMath.Log(1 - generator.Uniform()));
        return rate == 0 ? double.PositiveInfinity : wait / rate;
    }

    /// <summary>The number of successes in independent trials.</summary>
    public int Binomial(int trials, double probability) => (int)Binomial((long)trials, probability);

    /// <summary>The number of successes in up to 10¹² independent trials.</summary>
    public long Binomial(long trials, double probability)
    {
        Require(trials is >= 0 and <= MaxTrials, trials, "from 0 to 1e12");
        Require(probability is >= 0 and <= 1, probability, "from 0 to 1");
        return probability <= 0.5
            ? CountSamplers.Binomial(ref generator, trials, probability)
            : trials - CountSamplers.Binomial(ref generator, trials, 1 - probability);
    }

    /// <summary>A Poisson count, with a mean of up to 10⁹.</summary>
    public int Poisson(double mean)
    {
        Require(mean is >= 0 and <= MaxPoissonMean, mean, "from 0 to 1e9");
        return CountSamplers.Poisson(ref generator, mean);
    }

    /// <summary>An index into the weights, drawn in proportion to them. They need not sum to 1.</summary>
    [OverloadResolutionPriority(1)]
    public int WeightedIndex(params ReadOnlySpan<double> weights)
    {
        var total = 0.0;
        foreach (var weight in weights)
        {
            Require(weight >= 0, weight, "at least 0");
            total += weight;
        }
        Require(total is > 0 and < double.PositiveInfinity, total, "above 0 and finite", "the sum of the weights");

        var target = generator.Uniform() * total;
        var sum = 0.0;
        for (var index = 0; index < weights.Length; index++)
        {
            sum += weights[index];
            if (target < sum)
                return index;
        }
        // Only a denormal total can round the target up to itself.
        return weights.LastIndexOfAnyExcept(0.0);
    }

    /// <inheritdoc cref="WeightedIndex(ReadOnlySpan{double})"/>
    public int WeightedIndex(List<double> weights) => WeightedIndex(CollectionsMarshal.AsSpan(weights));

    /// <summary>One of the items, each as likely.</summary>
    [OverloadResolutionPriority(1)]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Pick<T>(ReadOnlySpan<T> items)
    {
        Require(!items.IsEmpty, items.Length, "at least 1", "the number of items");
        return items[generator.Below(items.Length)];
    }

    /// <inheritdoc cref="Pick{T}(ReadOnlySpan{T})"/>
    public T Pick<T>(List<T> items) => Pick<T>(CollectionsMarshal.AsSpan(items));

    /// <summary>Puts the items in a random order, each order as likely.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (var last = items.Length - 1; last > 0; last--)
        {
            var other = generator.Below(last + 1);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }

    /// <inheritdoc cref="Shuffle{T}(Span{T})"/>
    public void Shuffle<T>(List<T> items) => Shuffle(CollectionsMarshal.AsSpan(items));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Require(
        bool condition,
        double value,
        string allowed,
        [CallerArgumentExpression(nameof(value))] string name = "",
        [CallerMemberName] string method = "")
    {
        if (!condition)
            throw Refusal(value, allowed, name, method);
    }

    // It takes no argument, so a rule that calls Chance saves no register for it.
    private static ArgumentException ChanceIsNotANumber() => Refusal(double.NaN, "a number", "probability", nameof(Chance));

    // Apart from Require, so that building the message is not inlined into a model's loops.
    private static ArgumentException Refusal(double value, string allowed, string name, string method) =>
        new($"Random.{method}: {name} is {Parameters.NumberValue.Format(value)}, but it must be {allowed}.");
}
