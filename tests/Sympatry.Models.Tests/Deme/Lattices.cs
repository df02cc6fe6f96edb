using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme;
using Sympatry.Models.Deme.Kernels;

namespace Sympatry.Models.Tests.Deme;

/// <summary>Builds lattices for tests, and reads them back.</summary>
internal static class Lattices
{
    public static DemeModel Engine { get; } = new();

    public static ParameterValues Defaults { get; } = ParameterValues.Defaults(Engine);

    public static double[,] Grid(int height, int width, Func<int, int, double> density)
    {
        var grid = new double[height, width];
        for (var y = 0; y < height; y++)
        {
            for (var x = 0; x < width; x++)
                grid[y, x] = density(y, x);
        }
        return grid;
    }

    public static ParameterValues Sized(this ParameterValues values, int height, int width) =>
        values.With("height", height).With("width", width);

    public static ParameterValues StartingFrom(this ParameterValues values, params double[][,] layers)
    {
        double[] densities = [.. layers.SelectMany(layer => layer.Cast<double>())];
        var start = new FieldInput(layers.Length, layers[0].GetLength(0), layers[0].GetLength(1), densities);
        return values.With("initial", new InputValue(start));
    }

    public static ParameterValues Inhabiting(this ParameterValues values, double[,] capacities) => values.With(
        "habitat", new InputValue(new Map(capacities.GetLength(1), capacities.GetLength(0), [.. capacities.Cast<double>()])));

    public static LocalSimulation After(this ParameterValues values, int steps, int tiles = 1, int replica = 0, Layout? layout = null)
    {
        var lattice = LocalSimulation.Start(Layouts.EngineWith(layout), values, replica, tiles);
        lattice.Advance(steps);
        return lattice;
    }

    public static double[][,] Layers(this LocalSimulation lattice)
    {
        var (count, height, width) = (FieldFormat)lattice.Scenario.Snapshot!;
        var layers = Enumerable.Range(0, count).Select(_ => new double[height, width]).ToArray();
        using var snapshot = lattice.Snapshot();
        for (var y = 0; y < height; y++)
        {
            foreach (var layer in layers)
            {
                for (var x = 0; x < width; x++)
                    layer[y, x] = snapshot.ReadDouble();
            }
        }
        return layers;
    }

    public static double[] Flat(this double[][,] layers) => [.. layers.SelectMany(layer => layer.Cast<double>())];

    /// <summary>Every bit that a run would write: the field, the observables and the measures.</summary>
    public static long[] Bits(this LocalSimulation lattice) =>
    [
        .. lattice.Layers().Flat().Concat(lattice.Observe().Values).Concat(lattice.MeasureEnd().Values)
            .Select(BitConverter.DoubleToInt64Bits),
    ];

    /// <summary>Odd and tiny sizes, several slabs, fractional radii, and neighbourhoods wider than the lattice.</summary>
    public static ParameterValues RandomCase(int seed)
    {
        var random = new Random(seed);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        TItem OneOf<TItem>(params TItem[] items) => items[random.Next(items.Length)];
        var (height, width) = OneOf(
            (random.Next(1, 30), random.Next(1, 40)),
            (random.Next(1, 30), 1 << random.Next(6)),
            (random.Next(1, 6), random.Next(260, 1500)),
            (random.Next(60, 200), random.Next(1, 10)));
        var values = Defaults.Sized(height, width)
            .With("mating_radius", OneOf(0, 1, 5, Between(0, 3), Between(0, 26)))
            .With("competition_radius", OneOf(0, 2, 10, Between(0, 3), Between(0, 24), Between(22, 28)))
            .With("smoothing", OneOf(0, 0, Between(0, 0.2), Between(0, 1.5)))
            .With("kernel", OneOf("fermi", "fermi", "fermi", "gaussian"))
            .With("crowding", OneOf("logistic", "exponential", "gaussian"))
            .With("survival", Between(0.2, 0.95))
            .With("birth_rate", Between(0.5, 2.2))
            .With("noise", 0.9);
        if (random.Next(3) > 0)
            return values;
        return values.With("genotypes", 4)
            .With("survival", new ListValue([.. Enumerable.Range(0, 4).Select(_ => Between(0.2, 0.95))]))
            .With("birth_rate", new ListValue([.. Enumerable.Range(0, 4).Select(_ => Between(0, 2.2))]));
    }
}
