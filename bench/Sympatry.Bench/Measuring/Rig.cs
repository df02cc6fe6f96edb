using System.Net;
using System.Net.Sockets;

namespace Sympatry.Bench.Measuring;

/// <summary>Starts the programs that bench/run has built, each in a new scratch folder.</summary>
internal sealed class Rig(string built) : IDisposable
{
    public const string Tool = "tool/sympatry";

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("sympatry-bench-");

    public HttpClient Http { get; } = new();

    public string NewFolder() => scratch.CreateSubdirectory(Path.GetRandomFileName()).FullName;

    public Child Start(string program, string arguments, string? folder = null, bool withoutAvx512 = false) =>
        new(Path.Combine(built, program), arguments, folder ?? NewFolder(), withoutAvx512);

    public Child StartNode(string folder) =>
        Start(Tool, $"node --address 127.0.0.1:{FreePort()} --http http://127.0.0.1:{FreePort()} --database state.db --threads 1", folder);

    public string Get(string url) => Http.GetStringAsync(url).GetAwaiter().GetResult();

    /// <param name="read">Takes something from its folder before that is deleted.</param>
    public (double Seconds, double PeakBytes) Time(string program, string arguments, bool withoutAvx512 = false, Action<string>? read = null)
    {
        var folder = NewFolder();
        using var child = Start(program, arguments, folder, withoutAvx512);
        var measured = child.Finish();
        read?.Invoke(folder);
        Directory.Delete(folder, recursive: true);
        return measured;
    }

    /// <summary>The nanoseconds for a unit of work that a baseline reports of its own inner loop.</summary>
    public double Baseline(string command)
    {
        using var child = Start(command.Split(' ', 2)[0], command.Split(' ', 2)[1]);
        child.Finish();
        return Child.NumberAfter(@"ns_per_\w+=", child.Output)!.Value;
    }

    /// <summary>Nanoseconds for a unit of work through <c>sympatry run</c>, from the difference between a short and a long run.</summary>
    public double Nanoseconds(Workload workload, string options = "--threads 1", bool withoutAvx512 = false)
    {
        (double Seconds, double Work) Run(long steps)
        {
            var work = 0.0;
            var arguments = $"run {workload.Arguments} --set steps={steps} {options} --quiet --out out";
            return (Time(Tool, arguments, withoutAvx512, folder => work = workload.WorkIn(Path.Combine(folder, "out"), steps)).Seconds, work);
        }
        var (brief, full) = (Run(workload.ShortSteps), Run(workload.LongSteps));
        return 1e9 * (full.Seconds - brief.Seconds) / (full.Work - brief.Work);
    }

    public void Dispose()
    {
        Http.Dispose();
        scratch.Delete(recursive: true);
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
