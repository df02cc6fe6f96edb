using System.Runtime.CompilerServices;

namespace Sympatry.Models.Deme.Measures;

/// <summary>Where each number stands among the doubles that a tile writes for a row.</summary>
internal static class TallyLayout
{
    public const int Mean = 0, SquaredDeviations = 1, Largest = 2;

    /// <summary>With genotypes: Σ n p (1 − p) for the first gene, followed by the sum of each genotype.</summary>
    public const int Mixing = 3, Genotypes = 4;

    public static int Size(int layers) => layers == 1 ? Mixing : Genotypes + layers;
}

internal static class LatticeObservables
{
    public const int MeanDensity = 0, Contrast = 2;
    private const int MaxDensity = 1, Shares = 3, Fst = 7;

    private static readonly string[] OneField = ["mean_density", "max_density", "contrast"];
    private static readonly string[] WithGenotypes = [.. OneField, "share_pp", "share_pm", "share_mp", "share_mm", "fst"];

    public static IReadOnlyList<string> Names(int layers) => layers == 1 ? OneField : WithGenotypes;

    // Rows are added in lattice order, so no total depends on where tiles are cut. An empty lattice gives 0/0, an empty cell.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine(DemeRules rules, ReadOnlySpan<double> rows, Span<double> observables)
    {
        var size = TallyLayout.Size(rules.Layers);
        double pivot = rows[TallyLayout.Mean], excess = 0, largest = 0, withinRows = 0, betweenRows = 0;
        for (var at = 0; at < rows.Length; at += size)
        {
            excess += rows[at + TallyLayout.Mean] - pivot;
            withinRows += rows[at + TallyLayout.SquaredDeviations];
            largest = double.MaxNative(largest, rows[at + TallyLayout.Largest]);
        }
        var mean = pivot + (excess / rules.Height);
        for (var at = 0; at < rows.Length; at += size)
            betweenRows += (rows[at + TallyLayout.Mean] - mean) * (rows[at + TallyLayout.Mean] - mean);
        observables[MeanDensity] = mean;
        observables[MaxDensity] = largest;
        observables[Contrast] = Math.Sqrt(Math.Max(0, (withinRows / rules.Width) + betweenRows) / rules.Height) / mean;
        if (rules.Layers > 1)
            CombineGenotypes(rows, size, observables);
    }

    private static void CombineGenotypes(ReadOnlySpan<double> rows, int size, Span<double> observables)
    {
        var shares = observables[Shares..Fst];
        shares.Clear();
        var mixing = 0.0;
        for (var at = 0; at < rows.Length; at += size)
        {
            mixing += rows[at + TallyLayout.Mixing];
            for (var genotype = 0; genotype < shares.Length; genotype++)
                shares[genotype] += rows[at + TallyLayout.Genotypes + genotype];
        }
        double plus = shares[0] + shares[1], minus = shares[2] + shares[3], total = plus + minus;
        foreach (ref var share in shares)
            share /= total;
        // The variance of p is p̄(1 − p̄) less the mean of p(1 − p).
        observables[Fst] = Math.Max(0, 1 - (mixing / (plus / total * minus)));
    }
}
