namespace Sympatry.Cli.Tests.Harness;

/// <summary>A <c>sympatry node</c> that keeps its ports when it is started again.</summary>
/// <param name="launcher">A command to run it under, such as one that enters a network namespace.</param>
internal sealed class TestNode(Workspace workspace, string[] options, string host = "127.0.0.1", string[]? launcher = null)
{
    private RunningCommand? process;

    public string Address { get; } = $"{host}:{FreePorts.Take()}";

    public Uri Url { get; init; } = new($"http://{host}:{FreePorts.Take()}");

    /// <summary>The latest, whose standard error is the node's log.</summary>
    public RunningCommand Process => process ?? throw new InvalidOperationException("The node has not been started.");

    public bool IsRunning => process is { HasExited: false };

    /// <summary>Does not wait for it to be ready.</summary>
    public TestNode Start()
    {
        string[] line = [.. launcher ?? [], Workspace.Executable, "node", "--address", Address, "--http", $"{Url}", .. options];
        process = workspace.StartProgram(line[0], line[1..]);
        return this;
    }

    public Task WaitUntilReadyAsync() => Process.WaitForLineAsync("takes requests and work");

    public Task<Outcome> StopAsync(Signal signal)
    {
        Process.Send(signal);
        return Process.WaitForExitAsync();
    }

    public override string ToString() => $"{Address}: {process?.Error}";
}
