using System.Numerics;
using System.Runtime.InteropServices;
using Sympatry.Models.Deme.Kernels;
using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Tests.Deme;

public sealed class TransformTests
{
    private const int Lanes = 4;

    /// <summary>Each radix as a first stage and as a later one, and lengths of one piece and of several.</summary>
    public static TheoryData<int> Lengths => [1, 2, 3, 4, 5, 6, 7, 8, 10, 14, 16, 18, 31, 50, 63, 143, 200, 17 * 19, 23 * 29, 1080, 2048];

    [Theory]
    [MemberData(nameof(Lengths))]
    public unsafe void A_complex_transform_gives_the_modes_of_the_definition_and_its_inverse_the_values(int length)
    {
        var transform = new ComplexTransform<FourLanes>(length);
        var start = RandomLanes(2 * length);
        var values = start.ToArray();
        fixed (double* first = values)
        {
            transform.Forward((ComplexLanes<FourLanes>*)first, Prefetcher.None);
            var inputs = ComplexLane(start);
            var modes = transform.Modes.Select(mode => PlainMode(inputs, mode));
            Assert.Equal(modes, ComplexLane(values), (expected, actual) => (expected - actual).Magnitude < 1e-15 * (length + 10));
            transform.Inverse((ComplexLanes<FourLanes>*)first, Prefetcher.None);
        }
        Assert.Equal(start, values.Select(value => value / length), (expected, actual) => Math.Abs(expected - actual) < 3e-15);
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public unsafe void A_real_transform_gives_twice_the_modes_of_the_definition_and_its_inverse_the_values(int half)
    {
        var length = 2 * half;
        var transform = new RealTransform<FourLanes>(length);
        var start = RandomLanes(length);
        double[] values = [.. start, .. new double[2 * Lanes]];
        fixed (double* first = values)
        {
            transform.Forward((FourLanes*)first, Prefetcher.None);
            Complex[] inputs = [.. LastLane(start).Select(value => new Complex(value, 0))];
            var modes = new ComplexTransform<FourLanes>(half).Modes.Append(half).Select(mode => 2 * PlainMode(inputs, mode));
            Assert.Equal(modes, ComplexLane(values), (expected, actual) => (expected - actual).Magnitude < 2e-15 * (length + 10));
            transform.Inverse((FourLanes*)first, Prefetcher.None);
        }
        var restored = values[..start.Length].Select(value => value / (2 * length));
        Assert.Equal(start, restored, (expected, actual) => Math.Abs(expected - actual) < 3e-15);
    }

    private static double[] RandomLanes(int vectors)
    {
        var random = new Random(vectors);
        return [.. Enumerable.Range(0, vectors * Lanes).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    private static double[] LastLane(double[] values) => [.. values.Where((_, index) => index % Lanes == Lanes - 1)];

    private static Complex[] ComplexLane(double[] values) => MemoryMarshal.Cast<double, Complex>(LastLane(values)).ToArray();

    private static Complex PlainMode(Complex[] values, int mode)
    {
        var sum = Complex.Zero;
        for (var index = 0; index < values.Length; index++)
        {
            var (sin, cos) = double.SinCosPi(2.0 * (index * mode % values.Length) / values.Length);
            sum += values[index] * new Complex(cos, sin);
        }
        return sum;
    }
}
