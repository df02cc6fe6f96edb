namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>The stages of a <see cref="ComplexTransform{T}"/> of each length, and which lengths are quick.</summary>
internal static class TransformLengths
{
    /// <summary>Well above twice the widest neighbourhood that is allowed.</summary>
    public const int Max = 1 << 15;

    /// <summary>The code of a butterfly grows with the square of a prime.</summary>
    public const int MaxPrime = 31;

    private const int MaxJoinedPrime = 5;

    /// <summary>Every length with no prime factor above 5, ascending.</summary>
    public static int[] Quick { get; } = ListQuick();

    public static bool Allows(int length) => length <= Max && Radices(length).TrueForAll(radix => radix <= MaxPrime);

    /// <summary>The radix of each stage. The first needs no twiddle factors, so it is one that would have many.</summary>
    public static List<int> Radices(int length)
    {
        List<int> radices = [];
        var twos = int.TrailingZeroCount(length);
        var odd = length >> twos;
        for (var prime = 3; odd > 1; prime += 2)
        {
            for (; odd % prime == 0; odd /= prime)
                radices.Insert(0, prime);
        }
        if (twos % 2 == 1 && twos >= 3)
        {
            radices.Insert(0, 8);
            twos -= 3;
        }

        // A pass of radix 2 does little for its loads and stores, so it is joined to a small odd one.
        if (twos % 2 == 1 && radices is [.., <= MaxJoinedPrime])
            radices[^1] *= 2;
        else if (twos % 2 == 1)
            radices.Add(2);
        for (; twos >= 2; twos -= 2)
            radices.Add(4);
        return radices;
    }

    private static int[] ListQuick()
    {
        List<int> lengths = [];
        for (var fives = 1; fives <= Max; fives *= 5)
        {
            for (var odd = fives; odd <= Max; odd *= 3)
            {
                for (var length = odd; length <= Max; length *= 2)
                    lengths.Add(length);
            }
        }
        lengths.Sort();
        return [.. lengths];
    }
}
