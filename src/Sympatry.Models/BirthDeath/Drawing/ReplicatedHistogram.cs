namespace Sympatry.Models.BirthDeath.Drawing;

/// <summary>Sums and squares over replicas of a histogram, so that memory does not grow with their number.</summary>
internal sealed class ReplicatedHistogram(int bins)
{
    private readonly double[] current = new double[bins], sums = new double[bins], squares = new double[bins];

    public void Add(int bin, double amount) => current[bin] += amount;

    public void EndReplica()
    {
        for (var bin = 0; bin < bins; bin++)
            (sums[bin], squares[bin], current[bin]) = (sums[bin] + current[bin], squares[bin] + (current[bin] * current[bin]), 0);
    }

    public (double[] Means, double[]? Errors) Densities(int replicas, Func<int, double> divisor) => (
        [.. sums.Select((sum, bin) => sum / replicas / divisor(bin))],
        replicas == 1 ? null : [.. sums.Select((sum, bin) => StandardError(sum, squares[bin], replicas) / divisor(bin))]);

    private static double StandardError(double sum, double squares, int count) =>
        Math.Sqrt(Math.Max(0, squares - (sum * sum / count)) / (count - 1) / count);
}
