using System.Reflection.Emit;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels.Discs;

/// <summary>
/// Passes down a batch of rows in one vector of columns. Each row completes the discs whose bottom row it is, and their averages are
/// written. The compiled code checks no bounds, so the caller asserts them.
/// </summary>
/// <param name="sites">The address of the first row's vector, with the discs' reach readable on either side.</param>
/// <param name="rowBytes">From one row to the next.</param>
/// <param name="batchBytes">The rows of this batch, times the size of a vector.</param>
/// <param name="unfinished">The address of the sums that are still growing: a vector for each row of each disc.</param>
/// <param name="scratch">The address that <see cref="DiscCompiler.AllocateScratch"/> gave.</param>
/// <param name="averages">The address of the averages: for each disc, a vector for each row of its lag and of a whole batch.</param>
/// <param name="toRead">From this address on, a vector is prefetched for each row. That is steadier than bursts between calls.</param>
/// <param name="toWrite">Likewise.</param>
internal delegate void DiscSums(
    nint sites, nint rowBytes, nint batchBytes, nint unfinished, nint scratch, nint averages, nint toRead, nint toWrite);

/// <summary>
/// Compiles the code that sums sharp discs of given shapes. A row's windows are summed once, and one of them is added to each disc that
/// the row crosses.
/// </summary>
/// <remarks>
/// Only straight-line code keeps the unfinished sums in registers. A disc with more rows than there are registers is split into bands
/// of rows, each with a loop of its own. The order of its additions stays the same, so the processor changes no bit.
/// </remarks>
internal sealed class DiscCompiler
{
    /// <summary>With more rows, a batch's windows and sites outgrow the L1 cache.</summary>
    public const int BatchRows = 16;

    private static readonly Memo<string, DiscSums> Compiled = new(capacity: 256);

    private readonly VectorCode code;
    private readonly Disc[] discs;
    private readonly List<Band> bands = [];
    private readonly RowWindows windows;

    // Arguments of DiscSums.
    private readonly Operand batchBytes, unfinished, scratch, averages, toRead, toWrite;

    /// <summary>The bytes from the start of a batch's vectors to the present row's.</summary>
    private readonly LocalBuilder position;

    private DiscCompiler(int lanes, Disc[] discs)
    {
        code = new VectorCode("SumDiscs", lanes, arguments: 8);
        this.discs = discs;
        (batchBytes, unfinished, scratch, averages) = (code.Argument(2), code.Argument(3), code.Argument(4), code.Argument(5));
        (toRead, toWrite) = (code.Argument(6), code.Argument(7));
        position = code.NewAddress(code.Bytes(0));
        var stored = code.Offset(code.Offset(scratch, code.Get(position)), code.Bytes((discs.Length + 1) * code.VectorBytes));
        var ones = code.Load(scratch, discs.Length);
        windows = new RowWindows(code, discs, sites: code.Argument(0), rowBytes: code.Argument(1), stored, ones);

        // The narrower disc comes first, since its windows are the first to be summed.
        foreach (var disc in discs.OrderBy(disc => disc.Reach))
            AddBands(disc);
    }

    /// <summary>It holds each disc's weight of a site, a vector of ones, and a batch of each window from 0 to the reach.</summary>
    public static unsafe nint AllocateScratch(Arena arena, int lanes, Disc[] discs)
    {
        var scratch = arena.Allocate((discs.Length + 1 + ((discs.Max(disc => disc.Reach) + 1) * BatchRows)) * lanes).Start;
        for (var index = 0; index < discs.Length; index++)
            new Span<double>(scratch + (index * lanes), lanes).Fill(discs[index].SiteWeight);
        new Span<double>(scratch + (discs.Length * lanes), lanes).Fill(1);
        return (nint)scratch;
    }

    public static DiscSums For(int lanes, Disc[] discs) =>
        Compiled.Get($"{lanes} {string.Join(' ', discs.AsEnumerable())}", _ => new DiscCompiler(lanes, discs).Compile());

    /// <summary>Splits a disc into bands from the top, each as tall as fits in the registers.</summary>
    private void AddBands(Disc disc)
    {
        for (var top = 0; top < disc.HalfWidths.Length; top += bands[^1].HalfWidths.Length)
        {
            var spare = code.Registers - (bands.Count == 0 ? RowWindows.Registers : 1);
            var candidates = Enumerable.Range(1, disc.HalfWidths.Length - top).Select(height => new Band(disc, top, height));
            bands.Add(candidates.Last(band => band.CarriedRows.Count() + band.SharedWindows.Count() <= spare));
        }
    }

    private DiscSums Compile()
    {
        // The averages of a disc's lag end one batch, and belong at the start of the next.
        foreach (var disc in discs)
        {
            for (var row = 0; row < disc.Lag; row++)
                code.Store(averages, StartOf(disc) + row, code.Load(averages, StartOf(disc) + BatchRows + row));
        }
        var firstSum = 0;
        foreach (var band in bands)
        {
            WriteLoop(band, firstSum);
            firstSum += band.HalfWidths.Length;
        }
        return code.Finish<DiscSums>();
    }

    /// <param name="firstSum">Where the band's sums wait between calls.</param>
    private void WriteLoop(Band band, int firstSum)
    {
        LocalBuilder[] sums = [.. band.HalfWidths.Select(_ => code.NewVector())];
        foreach (var row in band.CarriedRows)
            code.Set(sums[row], code.Load(unfinished, firstSum + row));
        code.Set(position, code.Bytes(0));
        code.Repeat(position, batchBytes, () =>
        {
            if (band == bands[^1])
                code.Prefetch(code.Offset(toRead, code.Get(position)));
            if (band == bands[0])
            {
                code.Prefetch(code.Offset(toWrite, code.Get(position)));
                windows.SumUpTo(band.HalfWidths.Max());
            }
            WriteGrowth(band, sums);
            if (band == bands[0])
                windows.FinishRow();
            code.Advance(position, code.Bytes(code.VectorBytes));
        });
        foreach (var row in band.CarriedRows)
            code.Store(unfinished, firstSum + row, code.Get(sums[row]));
    }

    /// <summary>sums[row] is the sum of a disc's rows above that row. Adding a new window gives the next value of sums[row + 1].</summary>
    /// <remarks>
    /// Each sum takes the register that the one before has just freed. So all other registers are claimed first, or the JIT compiler
    /// would give that one away, and copy every sum at the end of the loop.
    /// </remarks>
    private void WriteGrowth(Band band, LocalBuilder[] sums)
    {
        var shared = band.SharedWindows.ToDictionary(half => half, half => code.Keep(windows.Of(half)));
        Operand Window(int row) => shared.GetValueOrDefault(band.HalfWidths[row]) ?? windows.Of(band.HalfWidths[row]);
        Operand Grown(int row) => band.IsTop && row == 0 ? Window(row) : code.Add(code.Get(sums[row]), Window(row));

        // A band passes its outgoing sum to the band below through the memory where the average will go.
        var average = code.Offset(averages, code.Get(position));
        var averageAt = StartOf(band.Disc) + band.Disc.Lag;
        var incoming = band.IsTop ? null : code.Keep(code.Load(average, averageAt));
        var outgoing = Grown(sums.Length - 1);
        var siteWeight = code.Load(scratch, Array.IndexOf(discs, band.Disc));
        code.Store(average, averageAt, band.IsBottom ? code.Multiply(outgoing, siteWeight) : outgoing);
        for (var row = sums.Length - 1; row > 0; row--)
            code.Set(sums[row], Grown(row - 1));
        if (incoming is not null)
            code.Set(sums[0], incoming);
    }

    /// <summary>The vectors before a disc's averages.</summary>
    private int StartOf(Disc disc) => discs.TakeWhile(other => other != disc).Sum(other => other.Lag + BatchRows);

    /// <summary>Adjacent rows of a disc.</summary>
    private sealed class Band(Disc disc, int top, int height)
    {
        public Disc Disc => disc;

        public int[] HalfWidths { get; } = disc.HalfWidths[top..(top + height)];

        public bool IsTop => top == 0;

        public bool IsBottom => top + height == disc.HalfWidths.Length;

        /// <summary>The rows that have a sum. Nothing lies above a disc's top row, so it has none.</summary>
        public IEnumerable<int> CarriedRows => Enumerable.Range(0, height).Skip(IsTop ? 1 : 0);

        /// <summary>The half-widths that several rows have. Their windows are worth a register.</summary>
        public IEnumerable<int> SharedWindows => HalfWidths.Distinct().Where(half => HalfWidths.AsSpan().Count(half) > 1);
    }
}
