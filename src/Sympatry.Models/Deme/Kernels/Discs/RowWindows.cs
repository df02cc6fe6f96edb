using System.Reflection.Emit;

namespace Sympatry.Models.Deme.Kernels.Discs;

/// <summary>
/// Writes the code that sums a row's windows, and stores those that the discs have. A window's sum is that of the next narrower window
/// plus the two sites at its ends.
/// </summary>
/// <remarks>
/// A load that spans two cache lines costs double, and most of these would. So on x86 only the sites at even distances are loaded,
/// and those between are shuffled together from them.
/// </remarks>
internal sealed class RowWindows
{
    /// <summary>Those that stay in use while a row is summed: the widest window, and the sites at its two ends.</summary>
    public const int Registers = 3;

    private readonly VectorCode code;
    private readonly Disc[] discs;
    private readonly Operand rowBytes, stored, ones;
    private readonly LocalBuilder row;
    private readonly int reach;

    // The half-width of the widest window so far, its sum, and the sites at the next even distance from it on.
    private int summed = -1;
    private Operand? widest, left, right;

    /// <param name="stored">The address of the present row's window of half-width 0. The others follow, a batch apart.</param>
    public RowWindows(VectorCode code, Disc[] discs, Operand sites, Operand rowBytes, Operand stored, Operand ones)
    {
        this.code = code;
        this.discs = discs;
        this.rowBytes = rowBytes;
        this.stored = stored;
        this.ones = ones;
        reach = discs.Max(disc => disc.Reach);
        row = code.NewAddress(sites);
    }

    /// <summary>A window that has been summed, in this loop or in an earlier one.</summary>
    public Operand Of(int half) => half == summed && widest is not null ? widest : code.Load(stored, half * DiscCompiler.BatchRows);

    public void SumUpTo(int half)
    {
        while (summed < half)
        {
            summed++;
            widest = code.Keep(summed == 0 ? Site(0) : code.Add(widest!, Ends(summed)));
            if (summed == 0)
                left = right = widest;
            if (Array.Exists(discs, disc => disc.HalfWidths.Contains(summed)))
                code.Store(stored, summed * DiscCompiler.BatchRows, widest);
        }
    }

    /// <summary>Sums the rest of the windows, and moves to the next row.</summary>
    public void FinishRow()
    {
        SumUpTo(reach);
        widest = null;
        code.Advance(row, rowBytes);
    }

    private Operand Ends(int half)
    {
        if (!VectorCode.CanShuffle || (half == reach && half % 2 == 1))
            return code.Add(Site(-half), Site(half));
        if (half % 2 == 0)
            return code.Add(left!, right!);
        var outerLeft = code.Keep(Site(-half - 1));
        var leftEnd = code.Keep(code.Between(outerLeft, left!));
        var outerRight = code.Keep(Site(half + 1));
        var rightEnd = code.Keep(code.Between(right!, outerRight));
        (left, right) = (outerLeft, outerRight);

        // The same sum to the last bit. AMD's processors have other units for it than for additions, which are all busy here.
        return code.MultiplyAdd(leftEnd, ones, rightEnd);
    }

    private Operand Site(int column) => code.Load(code.Offset(code.Get(row), code.Bytes(column * sizeof(double))), 0);
}
