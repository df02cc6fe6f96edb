using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Sympatry.Bench.Measuring;

/// <summary>A stretch of a run, and the time that it took by the wall clock.</summary>
internal readonly record struct TimedSteps(long From, long To, double Seconds)
{
    public double SecondsPerStep => Seconds / (To - From);
}

/// <summary>A node of the installed command with one thread, which times one run after another. So start-up is paid only once.</summary>
internal sealed class TimingNode : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan SettlingPollInterval = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan IdleInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan MaxStall = TimeSpan.FromMinutes(1);

    private readonly ChildProcess process;
    private readonly HttpClient http = new();

    public TimingNode(Launcher launcher, bool withoutAvx512)
    {
        process = launcher.StartNode(options: "", withoutAvx512: withoutAvx512);
        http.BaseAddress = new Uri(process.WaitForUrl());
        process.WaitUntil(() => process.Output.Contains("coordinates", StringComparison.Ordinal));
    }

    /// <summary>Starts a run, lets it settle, times it for about the duration, and deletes it.</summary>
    /// <param name="settlingSteps">The steps that go untimed, at least.</param>
    /// <param name="warmUp">The time after the first step that goes untimed, at least. The runtime optimises the code meanwhile.</param>
    public TimedSteps Time(string experiment, long settlingSteps, TimeSpan warmUp, TimeSpan duration)
    {
        var earlierSteps = ReadStepCount();
        // Checkpoints are measured separately. They are rare, so one would either spoil a timing or fall into none.
        var run = Send(HttpMethod.Post, "/runs?checkpoint_seconds=1e6", experiment);
        WaitForCountAbove(earlierSteps, SettlingPollInterval);
        Thread.Sleep(warmUp);
        WaitForCountAbove(earlierSteps + settlingSteps, SettlingPollInterval);

        // A run counts its steps in batches of about 0.1 s, so the clock starts and stops at the moment when a batch arrives.
        var from = WaitForCountAbove(ReadStepCount(), PollInterval);
        var clock = Stopwatch.StartNew();
        Thread.Sleep(duration);
        var to = WaitForCountAbove(ReadStepCount(), PollInterval);
        var seconds = clock.Elapsed.TotalSeconds;

        Send(HttpMethod.Delete, $"/runs/{Regex.Match(run, "\"id\": ?\"(\\w+)").Groups[1].Value}");
        WaitUntilIdle();
        return new(from - earlierSteps, to - earlierSteps, seconds);
    }

    public void Dispose()
    {
        http.Dispose();
        process.Dispose();
    }

    private long ReadStepCount() => (long)ChildProcess.NumberAfter("\nsympatry_steps_total ", Send(HttpMethod.Get, "/metrics"))!.Value;

    private long WaitForCountAbove(long count, TimeSpan interval)
    {
        var sinceChange = Stopwatch.StartNew();
        var steps = ReadStepCount();
        while (steps <= count)
        {
            Thread.Sleep(interval);
            var before = steps;
            steps = ReadStepCount();
            if (steps > before)
                sinceChange.Restart();
            else if (sinceChange.Elapsed > MaxStall)
                throw new InvalidOperationException($"The run makes no steps: {Send(HttpMethod.Get, "/runs")}\n{process.Output}");
        }
        return steps;
    }

    // Stopping a run and purging it take a while, which must not count against whatever is timed next.
    private void WaitUntilIdle()
    {
        TimeSpan before;
        do
        {
            before = process.ProcessorTime;
            Thread.Sleep(IdleInterval);
        }
        while (process.ProcessorTime - before > IdleInterval / 4);
    }

    private string Send(HttpMethod method, string path, string? body = null)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body is null ? null : new StringContent(body) };
        using var response = http.Send(request);
        var text = response.Content.ReadAsStringAsync().GetAwaiter().GetResult();
        return response.IsSuccessStatusCode ? text : throw new InvalidOperationException($"{method} {path} failed: {text}\n{body}");
    }
}
