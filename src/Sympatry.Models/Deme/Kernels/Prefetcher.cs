using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>
/// Fetches the memory that the next round of a loop will need into the L2 cache, a few lines at each tick of this round's arithmetic.
/// A prefetch never faults, so its addresses may lie past a buffer's end, and no bounds are asserted here.
/// </summary>
/// <param name="isOn">False where all the memory is in cache anyway.</param>
internal sealed unsafe class Prefetcher(bool isOn)
{
    private const int DoublesPerLine = 8;
    private const int MaxRegions = 16;

    private readonly Region[] regions = new Region[isOn ? MaxRegions : 0];
    private int regionCount, nextRegion;
    private nint lines, linesPerTick;
    private nint ticks, ticksInRound = 1;

    // What is left of the region and of the chunk that are being fetched.
    private Region region;
    private double* line, chunkEnd;

    /// <summary>For work that has nothing to fetch.</summary>
    public static Prefetcher None => new(isOn: false);

    /// <summary>Drops what was not fetched. Rounds are alike, so this one is expected to have as many ticks as the last.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void BeginRound()
    {
        ticksInRound = Math.Max(ticks, ticksInRound - (ticksInRound / 8));
        ticks = lines = linesPerTick = regionCount = nextRegion = 0;
        region = default;
        line = chunkEnd = null;
    }

    /// <summary>Asks for chunks of <paramref name="doubles"/> each, which start a pitch apart.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Add(double* start, nint doubles, nint chunks = 1, nint pitch = 0)
    {
        if (!Sse.IsSupported || regionCount == regions.Length)
            return;
        regions[regionCount++] = new Region { Start = start, Doubles = doubles, Chunks = chunks, Pitch = pitch };
        lines += chunks * ((doubles + DoublesPerLine - 1) / DoublesPerLine);
        linesPerTick = ((lines / ticksInRound) + 4) & -4;
    }

    [MethodImpl(AggressiveInlining)]
    public void Tick()
    {
        ticks++;
        if (linesPerTick > 0)
            Fetch();
    }

    [MethodImpl(AggressiveOptimization)]
    private void Fetch()
    {
        for (var wanted = linesPerTick; wanted > 0;)
        {
            if (line >= chunkEnd && !MoveToNextChunk())
            {
                linesPerTick = 0;
                return;
            }
            var next = line;
            var count = Math.Min(wanted, (nint)((nuint)(chunkEnd - next + DoublesPerLine - 1) / DoublesPerLine));
            wanted -= count;
            for (; count >= 4; count -= 4, next += 4 * DoublesPerLine)
            {
                Sse.Prefetch1(next);
                Sse.Prefetch1(next + DoublesPerLine);
                Sse.Prefetch1(next + (2 * DoublesPerLine));
                Sse.Prefetch1(next + (3 * DoublesPerLine));
            }
            for (; count > 0; count--, next += DoublesPerLine)
                Sse.Prefetch1(next);
            line = next;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private bool MoveToNextChunk()
    {
        while (region.Chunks <= 0)
        {
            if (nextRegion == regionCount)
                return false;
            region = regions[nextRegion++];
        }
        line = region.Start;
        chunkEnd = line + region.Doubles;
        region.Start += region.Pitch;
        region.Chunks--;
        return true;
    }

    private struct Region
    {
        public double* Start;
        public nint Doubles, Chunks, Pitch;
    }
}
