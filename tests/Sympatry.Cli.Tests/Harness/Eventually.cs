using System.Diagnostics;

namespace Sympatry.Cli.Tests.Harness;

/// <summary>Waits for a condition. The deadline only turns a hang into a failure, so it is generous.</summary>
internal static class Eventually
{
    private static readonly TimeSpan DefaultDeadline = TimeSpan.FromMinutes(3);

    public static Task TrueAsync(Func<bool> condition, Func<string> what, TimeSpan? deadline = null) =>
        TrueAsync(() => Task.FromResult(condition()), what, deadline);

    /// <param name="what">Completes "gave up waiting for …". It is called only on failure.</param>
    public static async Task TrueAsync(Func<Task<bool>> condition, Func<string> what, TimeSpan? deadline = null)
    {
        var clock = Stopwatch.StartNew();
        while (!await condition())
        {
            if (clock.Elapsed > (deadline ?? DefaultDeadline))
                throw new TimeoutException($"Gave up waiting for {what()}");

            // Short waits are noticed quickly, and long ones cost little.
            await Task.Delay((int)Math.Clamp(clock.ElapsedMilliseconds / 20, 5, 200), TestContext.Current.CancellationToken);
        }
    }
}
