using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace Sympatry.Bench.Measuring;

/// <summary>A program under measurement. Disposing kills it.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly ConcurrentQueue<string?> lines = [];

    /// <param name="arguments">Split at spaces.</param>
    public Child(string program, string arguments, string folder, bool withoutAvx512 = false)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder };
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment.Remove("SYMPATRY_SERVER");
        start.Environment.Remove("SYMPATRY_TOKEN");
        if (withoutAvx512)
            start.Environment["DOTNET_EnableAVX512"] = "0";
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Output => string.Join('\n', lines);

    /// <summary>Its greatest resident size so far, or 0 once it has ended.</summary>
    public double PeakBytes
    {
        get
        {
            try
            {
                return 1024 * (NumberAfter(@"VmHWM:\s*", File.ReadAllText($"/proc/{process.Id}/status")) ?? 0);
            }
            catch (IOException)
            {
                return 0;
            }
        }
    }

    public static double? NumberAfter(string pattern, string text) =>
        Regex.Match(text, pattern + "([-+.0-9eE]+)") is { Success: true } match
            ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            : null;

    /// <summary>Waits for it to succeed.</summary>
    public (double Seconds, double PeakBytes) Finish()
    {
        var peak = 0.0;
        while (!process.WaitForExit(50))
            peak = Math.Max(peak, PeakBytes);
        var seconds = clock.Elapsed.TotalSeconds;
        process.WaitForExit();
        return process.ExitCode == 0 ? (seconds, peak) : throw Failure();
    }

    public void Freeze(bool frozen)
    {
        const int Stop = 19, Continue = 18;
        if (Kill(process.Id, frozen ? Stop : Continue) != 0)
            throw Failure();
    }

    public void WaitUntil(Func<bool> condition) => WaitFor<bool?>(() => condition() ? true : null);

    public T WaitFor<T>(Func<T?> probe)
    {
        for (var waited = Stopwatch.StartNew(); !process.HasExited && waited.Elapsed.TotalMinutes < 5; Thread.Sleep(50))
        {
            if (probe() is { } found)
                return found;
        }
        throw Failure();
    }

    public string WaitForUrl() =>
        WaitFor(() => Regex.Match(Output, @"(?<=dashboard \w+ at )http://[\d.:]+") is { Success: true } url ? url.Value : null);

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int id, int signal);

    private InvalidOperationException Failure() => new($"{process.StartInfo.FileName} {process.StartInfo.Arguments} failed:\n{Output}");
}
