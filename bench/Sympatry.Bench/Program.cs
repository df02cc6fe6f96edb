using BenchmarkDotNet.Running;
using Sympatry.Bench.Comparisons;
using Sympatry.Bench.Comparisons.Speeds;
using Sympatry.Bench.Kernels;
using Sympatry.Bench.Measuring;

// bench/run starts this program, either as "kernels [OPTION...]" or as "FOLDER [--rounds N] [WORD...]".
if (args is ["kernels", .. var benchmarkOptions])
{
    BenchmarkRunner.Run<KernelBenchmarks>(KernelBenchmarks.Config, benchmarkOptions);
    return;
}

if (args is [TransportCost.ReporterCommand, var port, var coordinator])
{
    TransportCost.RunReporter(int.Parse(port, provider: null), coordinator);
    return;
}

var rounds = 3;
var words = args[1..];
if (words is ["--rounds", var count, .. var rest])
{
    rounds = int.Parse(count, provider: null);
    words = rest;
}

using var launcher = new Launcher(programFolder: args[0]);
Console.WriteLine($"Medians of {rounds} rounds, with the least and the greatest.\n");
Console.WriteLine("| Case | Measured | Range | Target |\n|---|---|---|---|");
var comparisons = Speed.All(launcher, rounds).Concat(Scaling.All(launcher)).Concat(Costs.All(launcher))
    .Concat(MapLoading.All(launcher)).Concat(CensusLoading.All(launcher)).Concat(CurveCost.All()).Concat(HabitatCost.All(launcher))
    .Concat(FitAgainstRejection.All()).Append(FitThreads.Of(launcher))
    .Concat(LargeClusters.All(launcher)).Append(CheckpointShare.Of(launcher));
foreach (var comparison in comparisons)
{
    try
    {
        if (comparison.IsChosenBy(words))
            comparison.Print(rounds);
    }
    catch (Exception error)
    {
        // The other rows are still worth having, and an unhandled exception would leave nodes running.
        Console.Error.WriteLine($"{comparison.Name} failed: {error}");
        Environment.ExitCode = 1;
    }
}
