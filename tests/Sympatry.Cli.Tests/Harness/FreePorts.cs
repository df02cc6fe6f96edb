using Sympatry.Cluster.Hosting;

namespace Sympatry.Cli.Tests.Harness;

/// <summary>Loopback ports below those that the system hands out by itself, so that one stays free while its server is down.</summary>
internal static class FreePorts
{
    private const int First = 10_000, Count = 20_000;
    private static int taken = Random.Shared.Next(Count);

    /// <summary>The first of <paramref name="run"/> consecutive ones.</summary>
    public static int Take(int run = 1)
    {
        while (true)
        {
            var port = First + ((Interlocked.Add(ref taken, run) - run) % Count);
            if (Enumerable.Range(port, run).All(each => Ports.IsFree("127.0.0.1", each)))
                return port;
        }
    }
}
