using System.Net;
using System.Net.Sockets;

namespace Sympatry.Bench.Measuring;

/// <summary>Starts the programs that bench/run has built, each in a new scratch folder.</summary>
internal sealed class Rig(string built) : IDisposable
{
    public const string Tool = "tool/sympatry";

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("sympatry-bench-");
    private readonly HttpClient http = new();

    public string NewFolder() => scratch.CreateSubdirectory(Path.GetRandomFileName()).FullName;

    public Child Start(string program, string arguments, string? folder = null, bool withoutAvx512 = false) =>
        new(Path.Combine(built, program), arguments, folder ?? NewFolder(), withoutAvx512);

    /// <summary>One-thread nodes on one SQLite file.</summary>
    public Child[] StartCluster(int nodes)
    {
        var folder = NewFolder();
        string Arguments() => $"node --address 127.0.0.1:{FreePort()} --http http://127.0.0.1:{FreePort()} --threads 1";
        return [.. Enumerable.Range(0, nodes).Select(_ => Start(Tool, Arguments(), folder))];
    }

    public Task<string> GetAsync(string url) => http.GetStringAsync(url);

    public string Get(string url) => GetAsync(url).GetAwaiter().GetResult();

    /// <param name="read">Takes something from its folder before that is deleted.</param>
    public (double Seconds, double PeakBytes) Time(
        string program, string arguments, bool withoutAvx512 = false, Action<string>? read = null)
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

    /// <summary>Nanoseconds for a unit of work through <c>sympatry run</c>, from a long run less a short one.</summary>
    public double Nanoseconds(Workload workload, bool withoutAvx512 = false)
    {
        (double Seconds, double Work) Run(long steps)
        {
            var work = 0.0;
            var arguments = $"run {workload.Arguments} --set steps={steps} --threads 1 --quiet --out out";
            var (seconds, _) = Time(Tool, arguments, withoutAvx512, folder => work = workload.WorkIn(Path.Combine(folder, "out"), steps));
            return (seconds, work);
        }
        var (brief, full) = (Run(workload.ShortSteps), Run(workload.LongSteps));
        return 1e9 * (full.Seconds - brief.Seconds) / (full.Work - brief.Work);
    }

    public void Dispose()
    {
        http.Dispose();
        scratch.Delete(recursive: true);
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
