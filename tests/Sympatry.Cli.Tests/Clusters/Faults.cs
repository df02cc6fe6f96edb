using System.Diagnostics;
using System.Net;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>Faults that last until the cluster has felt them, and for at least as long as they are told to.</summary>
internal sealed class Faults(Lab lab)
{
    /// <summary>Times are reported, never asserted.</summary>
    public static void Report(string line) => TestContext.Current.TestOutputHelper!.WriteLine(line);

    public static void Report(string what, Stopwatch since) => Report($"{what}: {since.Elapsed.TotalSeconds:0.0} s");

    public static Task LastAsync(TimeSpan atLeast, Stopwatch since) =>
        Task.Delay(atLeast > since.Elapsed ? atLeast - since.Elapsed : TimeSpan.Zero);

    public async Task FreezeTheCoordinatorAsync(TimeSpan atLeast)
    {
        await lab.MendAsync();
        var frozen = await lab.Cluster.CoordinatorAsync();
        var (other, process) = (lab.Cluster.Nodes.First(node => node != frozen), frozen.Process);
        var batch = await Batch.StartAsync(lab);

        process.Send(Signal.Stop);
        var clock = Stopwatch.StartNew();
        try
        {
            await batch.WaitUntilResumedAsync(frozen, other);
            Report("Work resumed after the freeze began", clock);
            await LastAsync(atLeast, clock);
        }
        finally
        {
            process.Send(Signal.Cont);
        }
        clock.Restart();
        await process.WaitForLineAsync("rejoining");
        await lab.Cluster.WaitUntilWholeAsync();
        Report("Rejoined after the thaw", clock);

        Assert.False(process.HasExited);
        await batch.AssertSameBytesAsync();
    }

    public async Task StopTheDatabaseAsync(TimeSpan atLeast)
    {
        var batch = await Batch.StartAsync(lab);

        await lab.Database.StopAsync();
        var clock = Stopwatch.StartNew();
        try
        {
            foreach (var (code, body) in await Task.WhenAll(lab.Cluster.Nodes.Select(Lab.ReadinessAsync)))
                Assert.Equal((HttpStatusCode.ServiceUnavailable, true), (code, body.Contains("database", StringComparison.Ordinal)));
            await LastAsync(atLeast, clock);
        }
        finally
        {
            await lab.Database.StartAsync();
        }
        clock.Restart();
        await batch.WaitUntilResumedAsync();
        Report("Work resumed after the database was back", clock);

        Assert.All(await batch.AssertSameBytesAsync(), run => Assert.Equal(0, run.Recoveries));
        foreach (var node in lab.Cluster.Nodes)
            await Eventually.TrueAsync(
                async () => (await Lab.ReadinessAsync(node)).Code == HttpStatusCode.OK, () => $"readiness of {node}");
    }

    public static async Task KillAsync(TestNode victim, Batch batch, string what)
    {
        var clock = Stopwatch.StartNew();
        await victim.StopAsync(Signal.Kill);
        await batch.WaitUntilResumedAsync(victim);
        Report($"Work resumed after killing {what}", clock);
    }
}
