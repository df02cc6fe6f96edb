using System.Net.NetworkInformation;

namespace Sympatry.Bench.Measuring;

/// <summary>Starts the programs that bench/run has built, each in a new scratch folder.</summary>
internal sealed class Launcher(string programFolder) : IDisposable
{
    public const string Tool = "tool/sympatry";

    private static int lastPort = 31_000;

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("sympatry-bench-");
    private readonly HttpClient http = new();

    public ChildProcess Start(string program, string arguments, string? folder = null, bool withoutAvx512 = false) =>
        new(Path.Combine(programFolder, program), arguments, folder ?? NewFolder(), withoutAvx512);

    /// <summary>Starts the tool with a stand-in for ssh, to which every host is this machine.</summary>
    public ChildProcess StartWithLoopbackSsh(string arguments, string folder)
    {
        var path = $"{Path.Combine(programFolder, "loopback")}:/usr/bin:/bin";
        return new("/usr/bin/env", $"\"PATH={path}\" \"{Path.Combine(programFolder, Tool)}\" {arguments}", folder);
    }

    /// <summary>Below the ports that the system hands out, one of which another node's connection could take meanwhile.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref lastPort);
            if (IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().All(listener => listener.Port != port))
                return port;
        }
    }

    /// <summary>Starts a node of one thread.</summary>
    public ChildProcess StartNode(string options, string? folder = null, bool withoutAvx512 = false) => Start(
        Tool, $"node --address 127.0.0.1:{FreePort()} --http http://127.0.0.1:{FreePort()} --threads 1 {options}", folder, withoutAvx512);

    /// <summary>Starts nodes of one thread each, which share a SQLite file.</summary>
    public ChildProcess[] StartCluster(int nodes)
    {
        var folder = NewFolder();
        return [.. Enumerable.Range(0, nodes).Select(_ => StartNode(options: "", folder))];
    }

    /// <summary>Runs a program to its end.</summary>
    /// <param name="readFolder">Is given the program's folder before that is deleted.</param>
    public ResourceUsage Run(string program, string arguments, Action<string>? readFolder = null)
    {
        var folder = NewFolder();
        using var child = Start(program, arguments, folder);
        var usage = child.WaitForSuccess();
        readFolder?.Invoke(folder);
        Directory.Delete(folder, recursive: true);
        return usage;
    }

    public string NewFolder() => scratch.CreateSubdirectory(Path.GetRandomFileName()).FullName;

    public Task<string> GetAsync(string url) => http.GetStringAsync(url);

    public string Get(string url) => GetAsync(url).GetAwaiter().GetResult();

    public void Dispose()
    {
        http.Dispose();
        scratch.Delete(recursive: true);
    }
}
