using Sympatry.Modeling;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Compilation.Tests;

/// <summary>The plain twin of the mixer in <see cref="LatticeTests"/>: one array, one row after another, and a remainder to wrap.</summary>
internal sealed class PlainMixer
{
    private readonly int width;
    private readonly int height;
    private readonly int reach;
    private readonly string order;
    private readonly RandomStream[] rowStreams;
    private readonly RandomStream phaseStream;
    private readonly (byte Kind, uint Hash)[] cells;
    private int time;

    public PlainMixer(ParameterValues values)
    {
        width = values.WholeNumber("width");
        height = values.WholeNumber("height");
        reach = values.WholeNumber("reach");
        order = values.Text("order");
        var seed = new StreamSeed(values.StreamKey(), 1, 0);
        phaseStream = new(seed.Stream(unit: -1));
        rowStreams = [.. Enumerable.Range(0, height).Select(y => new RandomStream(seed.Stream(y)))];
        cells = new (byte, uint)[width * height];
        for (var index = 0; index < cells.Length; index++)
            cells[index] = ((byte)(index % width == 0 ? 1 : 0), (uint)rowStreams[index / width].Below(1000));
    }

    public void Advance()
    {
        time++;
        var seen = order == "simultaneous" ? [.. cells] : cells;
        var isRandom = order == "random_sequential";
        var rounds = isRandom ? 4 : 1;
        var window = (2 * reach) + 1;
        var groupedRows = height - (height % window);
        for (var round = 0; round < rounds; round++)
        {
            int[] phases = [.. Enumerable.Range(0, window + (height % window))];
            if (isRandom)
                phaseStream.Shuffle<int>(phases);
            var rows = Enumerable.Range(0, height)
                .OrderBy(y => Array.IndexOf(phases, y < groupedRows ? y % window : window + y - groupedRows));
            foreach (var y in rows)
            {
                for (var visit = width * round / rounds; visit < width * (round + 1) / rounds; visit++)
                    Step(isRandom ? rowStreams[y].Below(width) : visit, y, seen);
            }
        }
    }

    /// <summary>Laid out as a snapshot is: each row's kinds, and then its hashes.</summary>
    public IEnumerable<double> Layers() =>
        cells.Chunk(width).SelectMany(row => row.Select(cell => (double)cell.Kind).Concat(row.Select(cell => (double)cell.Hash)));

    public double Bonds()
    {
        double At(int x, int y) => (cells[Index(x + reach, y - reach)].Hash % 97 * 0.1) + (cells[Index(x, y + reach)].Hash % 89);
        return Enumerable.Range(0, height).Sum(y => Enumerable.Range(0, width).Sum(x => At(x, y))) / cells.Length;
    }

    private void Step(int x, int y, (byte Kind, uint Hash)[] seen)
    {
        var dx = rowStreams[y].Below((2 * reach) + 1) - reach;
        var dy = rowStreams[y].Below((2 * reach) + 1) - reach;
        ref var own = ref cells[Index(x, y)];
        own.Hash = (31 * own.Hash) + seen[Index(x + dx, y + reach)].Hash + (7 * seen[Index(x + dx, y - reach)].Hash) + (uint)(time + y);
        if (order != "simultaneous")
            (own, cells[Index(x + dx, y + dy)]) = (cells[Index(x + dx, y + dy)], own);
    }

    private int Index(int x, int y) => (((y % height) + height) % height * width) + (((x % width) + width) % width);
}
