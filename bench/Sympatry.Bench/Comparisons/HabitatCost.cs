using System.Diagnostics;
using BitMiracle.LibTiff.Classic;
using Sympatry.Bench.Measuring;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;

namespace Sympatry.Bench.Comparisons;

/// <summary>What a habitat and a closed boundary add to the plain lattice, in time and memory.</summary>
internal static class HabitatCost
{
    private const int Turns = 7;

    // Finding the wavelength takes 8 MB at any size, and a flat field skips it. So no side of a comparison of memory may be flat.
    private const string Uneven = "--set noise=1 --set birth_rate=8 --set snapshots=[]";

    private static readonly TimeSpan TurnLength = TimeSpan.FromSeconds(0.1);

    public static IEnumerable<Comparison> All(Launcher launcher) =>
    [
        .. from side in (int[])[1024, 4096]
           from smoothing in (double[])[0, 0.5, 2]
           select Time(side, smoothing, genotypes: 1),
        Time(1024, 0.5, genotypes: 4),
        Memory(launcher, 1024),
        Memory(launcher, 4096),
    ];

    /// <summary>Patches of the codes 0, 1 and 2, a third of the sites each.</summary>
    private static byte CodeAt(int row, int column) => (byte)(((row / 61) + (column / 47)) % 3);

    private static Comparison Time(int side, double smoothing, int genotypes) =>
        new($"habitat time, {side}², α = {smoothing}{(genotypes > 1 ? ", four genotypes" : "")}", () =>
        {
            var workload = Workload.Deme(side, smoothing, steps: 0, genotypes);
            var map = new Map(side, side, [.. Enumerable.Range(0, side * side).Select(site => CodeAt(site / side, site % side) / 2.0)]);
            using var plain = workload.StartKernel();
            using var habitat = workload.With("habitat", new InputValue(map)).StartKernel();
            using var closed = workload.With("boundary", "closed").StartKernel();

            // The machine's speed drifts within seconds, so the three take short turns.
            var turns = Enumerable.Range(0, Turns)
                .Select(_ => (Plain: StepSeconds(plain), Habitat: StepSeconds(habitat), Closed: StepSeconds(closed))).ToList();
            return
            [
                new("% more with a habitat", 100 * (Comparison.Median(turns.Select(turn => turn.Habitat / turn.Plain)) - 1), "< 25"),
                new("% more when closed", 100 * (Comparison.Median(turns.Select(turn => turn.Closed / turn.Plain)) - 1), "< 25"),
                new("plain ns", 1e9 * Comparison.Median(turns.Select(turn => turn.Plain)) / side / side),
            ];
        });

    private static double StepSeconds(LocalSimulation simulation)
    {
        // The first step brings the lattice back into the cache.
        simulation.Advance();
        var steps = 0;
        var clock = Stopwatch.StartNew();
        for (; clock.Elapsed < TurnLength; steps++)
            simulation.Advance();
        return clock.Elapsed.TotalSeconds / steps;
    }

    private static Comparison Memory(Launcher launcher, int side) => new($"habitat memory, {side}²", () =>
    {
        var path = Path.Combine(launcher.NewFolder(), "cover.tif");
        WriteCover(path, side);
        double PeakBytes(string folder, int steps, string settings)
        {
            var arguments = $"{Workload.Deme(side, 0.5, steps: 0).Arguments} --set steps={steps} {Uneven} {settings}";
            using var run = launcher.Start(Launcher.Tool, $"run {arguments} --threads 1 --quiet", folder);
            return run.WaitForSuccess().PeakBytes;
        }

        (double Fresh, double Lengthened) Peaks(string settings)
        {
            var folder = launcher.NewFolder();
            var peaks = (PeakBytes(folder, steps: 10, settings), PeakBytes(folder, steps: 12, settings));
            Directory.Delete(folder, recursive: true);
            return peaks;
        }

        var sites = (double)side * side;
        var plain = Peaks("");
        var habitat = Peaks($"--set habitat={path} --set habitat.classes.1=0.5 --set habitat.classes.2=1");
        var closed = PeakBytes(launcher.NewFolder(), steps: 10, "--set boundary=closed");
        return
        [
            new("more bytes a site with a habitat", (habitat.Fresh - plain.Fresh) / sites, "8"),
            new("MB beyond the capacities", (habitat.Fresh - plain.Fresh - (sizeof(double) * sites)) / 1e6),
            new("the same when lengthened", (habitat.Lengthened - plain.Lengthened - (sizeof(double) * sites)) / 1e6),
            new("more bytes a site when closed", (closed - plain.Fresh) / sites, "8"),
        ];
    });

    private static void WriteCover(string path, int side)
    {
        using var tiff = Tiff.Open(path, "w");
        tiff.SetField(TiffTag.IMAGEWIDTH, side);
        tiff.SetField(TiffTag.IMAGELENGTH, side);
        tiff.SetField(TiffTag.BITSPERSAMPLE, 8);
        tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
        tiff.SetField(TiffTag.COMPRESSION, Compression.ADOBE_DEFLATE);
        tiff.SetField(TiffTag.ROWSPERSTRIP, 16);
        for (var row = 0; row < side; row++)
            tiff.WriteScanline([.. Enumerable.Range(0, side).Select(column => CodeAt(row, column))], row);
    }
}
