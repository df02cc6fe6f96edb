namespace Sympatry.Experiments.Tables;

/// <summary>Finds what separates a table's cells.</summary>
internal static class Separators
{
    private const int SampleLines = 60;
    private const int SampleCharacters = 1 << 20;

    // A tie goes to the earlier, since commas and spaces also occur inside cells.
    private static readonly char[] Candidates = ['\t', ';', ',', '|', ' '];

    /// <summary>Takes the separator that cuts the most lines into one same number of cells, so a title cannot mislead.</summary>
    public static char Detect(TextReader reader)
    {
        List<string> lines = [];
        for (var length = 0; lines.Count < SampleLines && length < SampleCharacters && reader.ReadLine() is { } line; length += line.Length)
        {
            if (line.Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared] && Candidates.Contains(declared))
                return declared;
            if (!string.IsNullOrWhiteSpace(line) && !line.StartsWith("# ", StringComparison.Ordinal))
                lines.Add(WithoutQuoted(line).Trim(' '));
        }
        var (best, most) = (',', 0);
        foreach (var candidate in Candidates)
        {
            var agreeing = new Dictionary<int, int>();
            foreach (var line in lines)
            {
                if (Count(line, candidate) is > 0 and var count && (agreeing[count] = agreeing.GetValueOrDefault(count) + 1) > most)
                    (best, most) = (candidate, agreeing[count]);
            }
        }
        return best;
    }

    private static int Count(string line, char separator)
    {
        if (separator == ' ')
        {
            var words = Words(line);
            var unbroken = !line.AsSpan().ContainsAny("\t;|") && Count(line, ',') == 0;
            return unbroken && words.Length > 0 && CellNumbers.IsNumber(words[^1]) ? words.Length - 1 : 0;
        }
        var count = line.AsSpan().Count(separator);
        return count > 0 && separator == ',' && CommasAreDecimal(line) ? 0 : count;
    }

    private static bool CommasAreDecimal(string line) => line.Split(';', '\t') is { Length: > 1 } cells
        ? cells.All(cell => !cell.Contains(',') || CellNumbers.IsNumber(cell.Trim()))
        : Words(line) is { Length: > 1 } words && words.All(word => word[0] != ',' && word[^1] != ',' && CellNumbers.IsNumber(word));

    private static string[] Words(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static string WithoutQuoted(string line) =>
        line.Split('"') is var parts && parts.Length % 2 == 1 ? string.Join('q', parts.Where((_, index) => index % 2 == 0)) : line;
}
