using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Records;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cli.Tests.Running;

internal static class ResultBytes
{
    /// <summary>The hash of each file that the promise of the same bytes covers.</summary>
    public static SortedDictionary<string, string> Promised(this Workspace workspace, string folder)
    {
        var hashes = workspace.Hashes(folder, name => Path.GetExtension(name) is ".csv" or ".npy" or ".tif");
        Assert.Contains("series.csv", hashes.Keys);
        return hashes;
    }

    /// <summary>
    /// For a deme run that 0.1.0 began, whose transforms rounded otherwise. Demes magnify round-off while they form and shift, but a
    /// state that was loaded wrongly would differ by whole densities, if only in where its demes lie.
    /// </summary>
    public static void AssertSameButForRoundOff(this Workspace workspace, string expectedFolder, string folder)
    {
        const int NpyHeaderBytes = 128;
        Assert.Equal(workspace.Promised(expectedFolder).Keys, workspace.Promised(folder).Keys);
        AssertSameButForRoundOff(workspace.PathOf($"{expectedFolder}/series.csv"), workspace.PathOf($"{folder}/series.csv"));
        double[] Fields(string results) =>
        [
            .. Directory.GetFiles(workspace.PathOf($"{results}/fields")).Order(StringComparer.Ordinal)
                .SelectMany(file => MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(file).AsSpan(NpyHeaderBytes)).ToArray()),
        ];
        Assert.NotEmpty(Fields(folder));
        Assert.Equal(Fields(expectedFolder), Fields(folder), DifferByRoundOff);
    }

    public static void AssertSameButForRoundOff(string expectedTable, string table)
    {
        static IEnumerable<double> Cells(string path) =>
            File.ReadLines(path).Skip(1).SelectMany(row => row.Split(',')).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture));
        Assert.Equal(File.ReadLines(expectedTable).First(), File.ReadLines(table).First());
        Assert.Equal(Cells(expectedTable), Cells(table), DifferByRoundOff);
    }

    public static SortedDictionary<string, string> Hashes(this Workspace workspace, string folder, Func<string, bool>? which = null) => new(
        Directory.EnumerateFiles(workspace.PathOf(folder), "*", SearchOption.AllDirectories).Where(which ?? (_ => true)).ToDictionary(
            file => Path.GetRelativePath(workspace.PathOf(folder), file),
            file => Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)))),
        StringComparer.Ordinal);

    public static IEnumerable<long> CheckpointSteps(this Database database) => database.Use(session => session.Query(
        "SELECT step FROM sympatry_records WHERE kind = @kind", row => row.GetInt64(0), ("@kind", (int)RecordKind.Commit)));

    public static double[] ResumedAt(this Workspace workspace, string folder) =>
        JsonElement.Parse(workspace.Read($"{folder}/provenance.json")).GetProperty("resumed_at").Deserialize<double[]>()!;

    private static bool DifferByRoundOff(double expected, double actual) => Math.Abs(expected - actual) < 1e-6;
}
