using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>Both neighbourhoods, and what each of their rows does to each mode of a segment. A point's replicas share them.</summary>
internal sealed unsafe class SpectralWeights
{
    private const int Group = StepPlan.Group;

    public SpectralWeights(StepPlan plan)
    {
        var rules = plan.Rules;
        Transform = new RowTransform(plan.SegmentLength);
        Mating = rules.Mating.Fold(rules.Height, rules.Width);
        Competition = rules.Competition.Fold(rules.Height, rules.Width);
        Gains = new double[2 * (plan.HaloRows + 1) * plan.SegmentLength];
        WriteGains(plan, Mating, 0);
        WriteGains(plan, Competition, Group);
    }

    public RowTransform Transform { get; }

    public double[,] Mating { get; }

    public double[,] Competition { get; }

    /// <summary>For each group of slots, for each distance in rows: a group of mating gains, then one of competition gains.</summary>
    public double[] Gains { get; }

    // A row of weights is symmetric, so its transform is real, and scales the two parts of a mode alike.
    private void WriteGains(StepPlan plan, double[,] weights, int offset)
    {
        var length = plan.SegmentLength;
        var row = new FourLanes[length];
        fixed (FourLanes* values = row)
        {
            for (var distance = 0; distance < weights.GetLength(0); distance++)
            {
                Array.Clear(row);
                row[0] = FourLanes.All(weights[distance, 0]);
                for (var column = 1; column < weights.GetLength(1); column++)
                {
                    row[column] += FourLanes.All(weights[distance, column]);
                    row[length - column] += FourLanes.All(weights[distance, column]);
                }
                Transform.Forward(values);
                for (var slot = 0; slot < length; slot++)
                {
                    var at = (2 * Group * ((slot / Group * (plan.HaloRows + 1)) + distance)) + offset + (slot % Group);
                    Gains[at] = *(double*)(values + RowTransform.RealSlot(slot)) * Transform.Scale(slot);
                }
            }
        }
    }
}
