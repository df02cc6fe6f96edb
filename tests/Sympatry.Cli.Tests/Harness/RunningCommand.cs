using System.Diagnostics;
using System.Text;

namespace Sympatry.Cli.Tests.Harness;

internal enum Signal
{
    Hup,
    Int,
    Term,
    Kill,
    Stop,
    Cont,
}

/// <summary>A process whose output is captured as it comes. Disposing kills it and its children.</summary>
internal sealed class RunningCommand : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly StringBuilder error = new();
    private readonly Task finished;
    private bool disposed;

    public RunningCommand(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;
        process.StandardInput.Close();
        finished = Task.WhenAll(Capture(process.StandardOutput, output), Capture(process.StandardError, error), process.WaitForExitAsync());
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>Standard output so far.</summary>
    public string Output => Text(output);

    /// <summary>Standard error so far.</summary>
    public string Error => Text(error);

    public async Task<Outcome> WaitForExitAsync(TimeSpan? deadline = null)
    {
        await Eventually.TrueAsync(() => finished.IsCompleted, () => $"the end of {this}", deadline);
        return new Outcome(process.ExitCode, Output, Error);
    }

    /// <summary>The first whole line on either stream that holds the text.</summary>
    public async Task<string> WaitForLineAsync(string text, TimeSpan? deadline = null)
    {
        string? Find() => Output.Split('\n').SkipLast(1).Concat(Error.Split('\n').SkipLast(1))
            .FirstOrDefault(line => line.Contains(text, StringComparison.Ordinal));
        await WaitUntilAsync(() => Find() is not null, $"a line with '{text}'", deadline);
        return Find()!;
    }

    /// <summary>Fails at once, with the output, if the process ends before the condition holds.</summary>
    public Task WaitUntilAsync(Func<bool> condition, string what, TimeSpan? deadline = null) => Eventually.TrueAsync(
        () =>
        {
            var ended = finished.IsCompleted;
            if (condition())
                return true;
            return ended ? throw new InvalidOperationException($"Exit code {process.ExitCode} before {what}: {this}") : false;
        },
        () => $"{what} from {this}",
        deadline);

    public void Send(Signal signal)
    {
        using var kill = Process.Start("/bin/sh", ["-c", $"kill -s {signal.ToString().ToUpperInvariant()} {Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        if (disposed)
            return;
        disposed = true;
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    public override string ToString() => $"'{string.Join(' ', process.StartInfo.ArgumentList)}', which wrote:\n{Output}{Error}";

    // Reading a pipe blocks a thread, and must not starve the pool that the tests' own waits run on.
    private static Task Capture(StreamReader stream, StringBuilder text) => Task.Factory.StartNew(
        () =>
        {
            var block = new char[4096];
            for (int read; (read = stream.Read(block)) > 0;)
            {
                lock (text)
                    text.Append(block, 0, read);
            }
        },
        TaskCreationOptions.LongRunning);

    private static string Text(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    /// <summary>Asserts exit code 0, and shows what the command wrote if it was not.</summary>
    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}:\n{Output}{Error}");
        return this;
    }

    /// <summary>Asserts exit code 2, no output and no stack trace, and gives the message.</summary>
    public string Refused()
    {
        Assert.True(ExitCode == 2, $"Exit code {ExitCode}:\n{Output}{Error}");
        Assert.Empty(Output);
        Assert.DoesNotContain("   at ", Error, StringComparison.Ordinal);
        return Error.TrimEnd();
    }
}
