using System.Text;
using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Records;
using Sympatry.Cluster.Storage;
using Sympatry.Cluster.Tests.Harness;
using Sympatry.Experiments.Records;

namespace Sympatry.Cluster.Tests.Storage;

/// <summary>What format 2 stores and no half-finished fixture holds. These bytes are never changed.</summary>
public sealed class StoredLayoutTests
{
    [Fact]
    public void The_rarer_events_of_format_2_are_read()
    {
        var at = DateTimeOffset.UnixEpoch;
        Assert.Equal(
            new SuspicionChanged("run", First: 3, Count: 2, new Suspicion(Losses: 1, Step: 40)) { At = at },
            Parse("""{"event":"suspicion_changed","first":3,"count":2,"suspicion":{"losses":1,"step":40}"""));
        Assert.Equal(
            new Restarted("run", Progress: 0.5, "Lost a:1.") { At = at },
            Parse("""{"event":"restarted","progress":0.5,"cause":"Lost a:1." """));
        Assert.Equal(new Concluded("run") { At = at }, Parse("""{"event":"concluded" """));
        Assert.Equal(new Deleted("run") { At = at }, Parse("""{"event":"deleted" """));
        Assert.Equal(new Purged("run") { At = at }, Parse("""{"event":"purged" """));
    }

    [Fact]
    public async Task A_failure_of_format_2_is_read()
    {
        await using var folder = new TestCluster();
        using var database = new Database(folder.Location);
        Schema.Prepare(database);

        // Two resumes, step 40, and a text of five bytes.
        byte[] failure = [2, 0, 0, 0, 40, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, .. "Oops."u8];
        database.Use(session => session.Execute(
            """
            INSERT INTO sympatry_records (run, kind, point, replica, step, parts, part, chunk, data)
            VALUES ('run', 7, '', 3, 0, 0, 0, 0, @data)
            """,
            ("@data", RecordEnvelope.Wrap(failure))));

        Assert.Equal([new SimulationFailure(3, 40, "Oops.")], FailureRecord.AllOf(new RecordTable(database), "run", resumes: 2));
    }

    private static RunEvent? Parse(string start) =>
        RunEvent.Parse(RecordEnvelope.Wrap(Encoding.UTF8.GetBytes(start + ""","id":"run","at":"1970-01-01T00:00:00+00:00"}""")));
}
