using System.Diagnostics;
using Sympatry.Simulator;
using Sympatry.Simulator.Large;

return args switch
{
    ["--trace", var text] when ulong.TryParse(text, out var seed) => Replay(seed),
    ["--large", var count, var message, var item] when int.TryParse(count, out var nodes) && nodes > 0
        && uint.TryParse(message, out var ofMessage) && uint.TryParse(item, out var ofItem) =>
        RunLarge(nodes, new MessageCost(TimeSpan.FromMicroseconds(ofMessage), TimeSpan.FromMicroseconds(ofItem))),
    [var from, var to] when ulong.TryParse(from, out var first) && ulong.TryParse(to, out var last) && first <= last => Run(first, last),
    _ => ShowUsage(),
};

static int ShowUsage()
{
    Console.Error.WriteLine("Give the first and the last seed to run, or --trace and one seed to replay.");
    Console.Error.WriteLine("Or give --large, a number of nodes, and two costs to their coordinator in microseconds:");
    Console.Error.WriteLine("that of a message, and that of each further report or order in it.");
    return 2;
}

static int RunLarge(int nodes, MessageCost transport)
{
    var result = LargeCluster.Run(new LargePlan(nodes, ThreadsOfNode: 16, Spread: 0, transport, ChargesRealTime: false));
    Console.WriteLine(
        $"The threads were {result.BusyToEnd:P1} busy, with {result.Status.Recoveries} recoveries. The coordinator got "
        + $"{result.MessagesPerSecond:0} messages a second, and worked {result.CoordinatorLoad:P0} of the time.");
    return 0;
}

static int Replay(ulong seed)
{
    using var output = new StreamWriter(Console.OpenStandardOutput());
    var result = Trial.Run(seed, output);
    output.WriteLine($"Seed {seed} {(result.Violation is null ? "passed" : "failed")}, with fingerprint {result.Fingerprint:x16}.");
    return result.Violation is null ? 0 : 1;
}

static int Run(ulong first, ulong last)
{
    var clock = Stopwatch.StartNew();
    var simulated = TimeSpan.Zero;
    var fingerprint = 0UL;
    var failed = 0;
    for (var offset = 0UL; offset <= last - first; offset++)
    {
        var result = Trial.Run(first + offset);
        simulated += result.Duration;
        fingerprint ^= result.Fingerprint;
        if (result.Violation is null)
            continue;
        failed++;
        Console.WriteLine($"Seed {result.Seed}: {result.Violation}");
    }
    Console.WriteLine(
        $"{failed} of {last - first + 1} seeds failed. They simulated {simulated.TotalHours:0.0} h in {clock.Elapsed.TotalSeconds:0} s, "
        + $"with {Environment.CpuUsage.TotalTime.TotalSeconds:0} s of processor time.");
    Console.WriteLine($"Their fingerprint is {fingerprint:x16}.");
    return failed == 0 ? 0 : 1;
}
