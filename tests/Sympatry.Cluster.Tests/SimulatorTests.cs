using System.Diagnostics;
using Sympatry.Cluster.Status;
using Sympatry.Simulator;
using Sympatry.Simulator.Large;

namespace Sympatry.Cluster.Tests;

/// <summary>A few hundred seeds. tests/simulate runs any others.</summary>
public sealed class SimulatorTests
{
    private const int Seeds = 500;

    [Fact]
    public void Every_seed_ends_with_one_coordinator_and_the_right_bytes()
    {
        var results = Enumerable.Range(1, Seeds).Select(seed => Trial.Run((ulong)seed));

        Assert.Empty(results.Where(result => result.Violation is not null).Select(result => $"Seed {result.Seed}: {result.Violation}"));
    }

    // With four reports a second from each part, these costs would come to over twice what one coordinator can do.
    [Fact]
    public void One_coordinator_keeps_thousands_of_threads_busy()
    {
        var transport = new MessageCost(TimeSpan.FromMicroseconds(200), TimeSpan.FromMicroseconds(200));
        var plan = new LargePlan(Nodes: 100, ThreadsOfNode: 16, Spread: 0.5, transport, ChargesRealTime: false);

        var result = LargeCluster.Run(plan);

        Assert.Equal((RunState.Completed, 0), (result.Status.State, result.Status.Recoveries));
        Assert.InRange(result.Busy, 0.95, 1);
    }

    // Another process hashes strings differently, and has its own clock and random ids.
    [Fact]
    public async Task Seeds_take_the_same_course_in_another_process()
    {
        var fingerprint = Enumerable.Range(1, 60).Aggregate(0UL, (all, seed) => all ^ Trial.Run((ulong)seed).Fingerprint);

        Assert.Contains($"Their fingerprint is {fingerprint:x16}.", await RunSimulatorAsync("1", "60"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_replay_prints_the_same_trace_and_tracing_changes_nothing()
    {
        using var trace = new StringWriter();
        var traced = Trial.Run(7, trace);

        Assert.Equal(Trial.Run(7), traced);
        Assert.Equal($"{trace}Seed 7 passed, with fingerprint {traced.Fingerprint:x16}.\n", await RunSimulatorAsync("--trace", "7"));
    }

    private static async Task<string> RunSimulatorAsync(params string[] arguments)
    {
        var program = Path.Combine(AppContext.BaseDirectory, "Sympatry.Simulator");
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        return await process.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);
    }
}
