using System.Globalization;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Records;
using Sympatry.Cluster.Storage;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.BirthDeath;

namespace Sympatry.Cli.Tests.Running;

/// <summary>
/// A half-finished birth-death run of 0.1.0, whose sampler used the random numbers in another way. It cannot equal a fresh run.
/// Its first replica is finished, and its second has a checkpoint.
/// </summary>
public sealed class EarlierSamplerTests : IDisposable
{
    private const int Steps = 30_000;

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task It_keeps_its_rows_and_goes_on_from_the_community_that_it_stored()
    {
        CopyFixtureTo("old");
        var results = Records("old", RecordKind.Series).Concat(Records("old", RecordKind.Snapshot)).ToList();
        var checkpoint = Records("old", RecordKind.Checkpoint).MaxBy(record => record.Step)!;

        var resumed = (await workspace.RunAsync("run", "old/experiment.toml", "--out", "old")).Succeeded();
        Assert.DoesNotContain("damaged", resumed.Error, StringComparison.Ordinal);
        Assert.InRange(Assert.Single(workspace.ResumedAt("old")), 0.01, 0.99);
        Assert.Subset(Records("old", RecordKind.Series).Concat(Records("old", RecordKind.Snapshot)).ToHashSet(), results.ToHashSet());

        var model = new BirthDeathModel();
        var values = ParameterValues.Defaults(model).With("individuals", new NumberValue(200)).With("beta", new NumberValue(2));
        using var simulation = new LocalSimulation(model, values);
        var stored = Convert.FromHexString(checkpoint.Payload);
        simulation.Parts[0].Load(new UnitRange(0, 1), new BinaryReader(new MemoryStream(stored)));
        using var saved = new MemoryStream();
        simulation.Parts[0].Save(new BinaryWriter(saved));
        Assert.Equal(stored, saved.ToArray());

        simulation.Advance(Steps - checkpoint.Step);
        var lastRow = File.ReadLines(workspace.PathOf("old/series.csv")).Last().Split(',')
            .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture));
        Assert.Equal([0, 1, Steps, .. simulation.Observe().Values], lastRow);
    }

    [Fact]
    public async Task It_is_lengthened_to_the_same_bytes_each_time()
    {
        foreach (var folder in (string[])["once", "again"])
        {
            CopyFixtureTo(folder);
            (await workspace.RunAsync("run", $"{folder}/experiment.toml", "--set", $"steps={Steps + 1}", "--out", folder)).Succeeded();
        }
        Assert.Equal(workspace.Promised("once"), workspace.Promised("again"));
        Assert.Contains($"\n0,1,{Steps + 1},", workspace.Read("once/series.csv"), StringComparison.Ordinal);
    }

    private void CopyFixtureTo(string folder)
    {
        Directory.CreateDirectory(workspace.PathOf(folder));
        foreach (var file in Directory.GetFiles(Path.Combine(Workspace.Repository, "tests", "fixtures", "format-1", "birth-death")))
            File.Copy(file, workspace.PathOf($"{folder}/{Path.GetFileName(file)}"));
    }

    private List<StoredRow> Records(string folder, RecordKind kind)
    {
        using var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf($"{folder}/state.db")));
        return database.Use(session => session.Query(
            "SELECT replica, step, data FROM sympatry_records WHERE kind = @kind",
            row => new StoredRow(row.GetInt32(0), row.GetInt64(1), Convert.ToHexString(((byte[])row[2])[RecordEnvelope.HeaderBytes..])),
            ("@kind", (int)kind)).ToList());
    }

    private sealed record StoredRow(int Replica, long Step, string Payload);
}
