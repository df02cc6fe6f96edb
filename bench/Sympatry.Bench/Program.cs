using BenchmarkDotNet.Running;
using Sympatry.Bench.Comparisons;
using Sympatry.Bench.Kernels;
using Sympatry.Bench.Measuring;

if (args is ["kernels", .. var benchmarkOptions])
{
    BenchmarkRunner.Run<KernelBenchmarks>(KernelBenchmarks.Config, benchmarkOptions);
    return;
}

var (rounds, words) = args[1..] is ["--rounds", var count, .. var rest] ? (int.Parse(count, provider: null), rest) : (3, args[1..]);
using var rig = new Rig(args[0]);
Console.WriteLine($"Medians of {rounds} rounds, with the least and the greatest.\n");
Console.WriteLine("| Case | Measured | Range | Target |\n|---|---|---|---|");
foreach (var comparison in Speed.All(rig).Concat(Scaling.All(rig)).Concat(Costs.All(rig)))
{
    if (words.Length == 0 || words.Any(word => comparison.Name.Contains(word, StringComparison.OrdinalIgnoreCase)))
        comparison.Print(rounds);
}
