using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sympatry.Models.Deme.Measures;

/// <summary>Finds the strongest Fourier mode in the top left corner of a field, which it is given row by row.</summary>
internal sealed class StrongestMode
{
    private const int LongestSide = 1024;

    private readonly int rows, columns;
    private readonly FourierTransform alongRows;
    private readonly Complex[] line;

    // For each number of waves along a row, its amplitude in each row. A real field's other modes mirror these.
    private readonly Complex[][] amplitudes;
    private int added;

    public StrongestMode(int height, int width)
    {
        (rows, columns) = (Math.Min(height, LongestSide), Math.Min(width, LongestSide));
        alongRows = new FourierTransform(columns);
        line = new Complex[columns];
        amplitudes = [.. Enumerable.Range(0, (columns / 2) + 1).Select(_ => new Complex[rows])];
    }

    public static double MemoryBytes(int height, int width) => 8.0 * Math.Min(height, LongestSide) * (Math.Min(width, LongestSide) + 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> row)
    {
        if (added == rows)
            return;
        for (var column = 0; column < columns; column++)
            line[column] = row[column];
        alongRows.Apply(line);
        for (var waves = 0; waves < amplitudes.Length; waves++)
            amplitudes[waves][added] = line[waves];
        added++;
    }

    /// <summary>In sites. NaN if the corner is uniform.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Wavelength()
    {
        var downColumns = new FourierTransform(rows);
        foreach (var column in amplitudes)
            downColumns.Apply(column);
        // A mode must stand out from the round-off of the mean, and from any earlier mode that is as strong.
        double strongest = 1e-12 * amplitudes[0][0].Real, wavelength = double.NaN;
        for (var across = 0; across < amplitudes.Length; across++)
        {
            for (var down = across == 0 ? 1 : 0; down < rows; down++)
            {
                var mode = amplitudes[across][down];
                var strength = Math.Sqrt((mode.Real * mode.Real) + (mode.Imaginary * mode.Imaginary));
                if (strength <= strongest * (1 + 1e-9))
                    continue;
                double x = (double)across / columns, y = (double)Math.Min(down, rows - down) / rows;
                (strongest, wavelength) = (strength, 1 / Math.Sqrt((x * x) + (y * y)));
            }
        }
        return wavelength;
    }
}
