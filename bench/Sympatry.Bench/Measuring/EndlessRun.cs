using System.Text.RegularExpressions;

namespace Sympatry.Bench.Measuring;

/// <summary>A run of the installed command that is past its transient, and goes on until it is disposed.</summary>
internal sealed class EndlessRun(Rig rig, Child[] processes) : IDisposable
{
    // Checkpoints are measured by themselves, since one would spoil a turn or miss all of them.
    private const string NoCheckpoints = "--checkpoint-seconds 1e6";

    private readonly string[] urls = Array.ConvertAll(processes, process => process.WaitForUrl());

    private double Steps => urls.Sum(url => Child.NumberAfter("\nsympatry_steps_total ", rig.Get($"{url}/metrics")) ?? 0);

    /// <summary><c>sympatry run</c>, frozen until its turn.</summary>
    public static EndlessRun Frozen(Rig rig, Workload workload, int threads = 1)
    {
        var command = $"run {workload.Endless} --threads {threads} {NoCheckpoints} --http http://127.0.0.1:0";
        var run = new EndlessRun(rig, [rig.Start(Rig.Tool, command)]);
        run.Settle(workload);
        run.Freeze(true);
        return run;
    }

    public static EndlessRun OnTwoNodes(Rig rig, Workload workload)
    {
        var nodes = rig.StartCluster(2);
        var run = new EndlessRun(rig, nodes);
        nodes[0].WaitUntil(() => Regex.Count(rig.Get($"{run.urls[0]}/status"), "\"threads\": ?1") == 2);
        rig.Time(Rig.Tool, $"run {workload.Endless} {NoCheckpoints} --server {run.urls[0]} --detach");
        run.Settle(workload);
        return run;
    }

    public void Freeze(bool frozen) => Array.ForEach(processes, process => process.Freeze(frozen));

    /// <summary>Waits for the count of steps to change, and gives it.</summary>
    public double NextMove()
    {
        var before = Steps;
        return processes[0].WaitFor<double?>(() => Steps is var now && now > before ? now : null)!.Value;
    }

    /// <summary>Asks for what a dashboard does, as often as it does.</summary>
    public async Task WatchAsync(CancellationToken done)
    {
        var id = Regex.Match(await rig.GetAsync($"{urls[0]}/runs"), "\"id\": ?\"(\\w+)").Groups[1].Value;
        for (; !done.IsCancellationRequested; await Task.Delay(1000, CancellationToken.None))
            await rig.GetAsync($"{urls[0]}/live?run={id}");
    }

    public void Dispose() => Array.ForEach(processes, process => process.Dispose());

    private void Settle(Workload workload)
    {
        while (NextMove() < workload.LongSteps)
            Thread.Sleep(200);
    }
}
