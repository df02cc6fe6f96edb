using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cli.Tests.Running;

public sealed class ResumeTests : IDisposable
{
    private readonly Workspace workspace = new();

    [Theory]
    [InlineData("deme --set width=200 --set smoothing=0.5", 10_000, Signal.Kill)]
    [InlineData("birth-death --set beta=2", 20_000, Signal.Kill)]
    [InlineData("penna --set shards=4", 5000, Signal.Kill)]
    [InlineData("mean-field --set competition=0.5 --set exchange=1e-9", 20_000_000, Signal.Kill)]
    [InlineData("penna --set shards=4 --set replicas=2", 3000, Signal.Term)]
    [InlineData("birth-death --set beta=0.3", 20_000, Signal.Hup)]
    internal async Task A_run_that_is_ended_twice_carries_on_from_its_checkpoints_to_the_bytes_of_an_undisturbed_one(
        string experiment, int steps, Signal signal)
    {
        Assert.SkipWhen(signal == Signal.Hup && IgnoresHangUps(), "Under nohup, every command ignores SIGHUP, as it should.");

        // A machine so fast that the run is over before the signal gets a longer run.
        string[] command;
        do
        {
            command = [.. $"run {experiment} --set steps={steps}".Split(' ')];
            steps *= 2;
        }
        while (!await TryEndTwiceAsync(command, signal));

        (await workspace.RunAsync([.. command, "--out", "ended", "--threads", "1"])).Succeeded();
        (await workspace.RunAsync([.. command, "--out", "calm"])).Succeeded();
        Assert.Equal(workspace.Promised("calm"), workspace.Promised("ended"));
        var resumedAt = workspace.ResumedAt("ended");
        Assert.Equal(2, resumedAt.Length);
        Assert.True(resumedAt[0] > 0 && resumedAt[1] > resumedAt[0], string.Join(", ", resumedAt));
    }

    public void Dispose() => workspace.Dispose();

    private static bool IgnoresHangUps() => File.ReadLines("/proc/self/status")
        .Any(line => line.Split('\t') is ["SigIgn:", var signals] && (Convert.ToUInt64(signals, 16) & 1) != 0);

    private async Task<bool> TryEndTwiceAsync(string[] command, Signal signal)
    {
        if (Directory.Exists(workspace.PathOf("ended")))
            Directory.Delete(workspace.PathOf("ended"), recursive: true);
        foreach (var tiles in (string[])["3", "2"])
        {
            var before = NewestCheckpoint();
            var run = workspace.Start([.. command, "--out", "ended", "--tiles", tiles, "--checkpoint-seconds", "0.02"]);
            await run.WaitForLineAsync("simulation");
            await Eventually.TrueAsync(() => run.HasExited || NewestCheckpoint() > before, () => $"a checkpoint from {run}");
            run.Send(signal);
            var outcome = await run.WaitForExitAsync();
            if (NewestCheckpoint() == 0 && outcome.ExitCode is 0 or 129 or 137 or 143)
                return false;
            Assert.True(outcome.ExitCode == signal switch { Signal.Hup => 129, Signal.Kill => 137, _ => 143 }, outcome.Error);
        }
        return true;
    }

    private long NewestCheckpoint()
    {
        if (!File.Exists(workspace.PathOf("ended/state.db")))
            return 0;
        using var database = new Database(DatabaseLocation.Sqlite(workspace.PathOf("ended/state.db")));
        return database.CheckpointSteps().DefaultIfEmpty().Max();
    }
}
