using System.Text;
using System.Text.Unicode;

namespace Sympatry.Experiments.Text;

/// <summary>The one place where the bytes of a user's file become text.</summary>
internal static class TextDecoder
{
    /// <summary>Follows a byte-order mark; without one, takes UTF-16 or UTF-8 if the bytes are that, and else Windows-1252.</summary>
    public static TextReader Open(byte[] content, string source)
    {
        var (encoding, skip) = content switch
        {
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [0xEF, 0xBB, 0xBF, ..] => (Unmarked(content.AsSpan(3), source), 3),
            _ => (Unmarked(content, source), 0),
        };
        return new StreamReader(new MemoryStream(content, skip, content.Length - skip), encoding, false, bufferSize: 1 << 14);
    }

    private static Encoding Unmarked(ReadOnlySpan<byte> content, string source)
    {
        var binary = content switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => "a workbook or a zip archive (.xlsx, .ods, .npz). Save the table in it as CSV",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook. Save the sheet as CSV",
            [0x1F, 0x8B, ..] => "compressed (.gz, .rds). Unpack it, or save it as plain text",
            [0x93, (byte)'N', (byte)'U', (byte)'M', ..] => "a NumPy array, where text is needed",
            _ => null,
        };
        if (binary is not null)
            throw new BadInputException($"{source}: the file is {binary}.");

        // In UTF-16, every other byte of digits and Latin letters is zero.
        var head = content[..Math.Min(content.Length, 4096)];
        Span<int> zeros = [0, 0];
        for (var index = 0; index < head.Length; index++)
            zeros[index % 2] += head[index] == 0 ? 1 : 0;
        if (Math.Abs(zeros[0] - zeros[1]) > head.Length / 4)
            return zeros[1] > zeros[0] ? Encoding.Unicode : Encoding.BigEndianUnicode;
        if (content.Contains((byte)0))
            throw new BadInputException($"{source}: the file is not text, or it is damaged: it holds zero bytes. Save it as UTF-8 text.");
        return Utf8.IsValid(content) ? Encoding.UTF8 : WindowsLatin();
    }

    // Only names can differ between the Windows code pages. Numbers, and so results, are the same in all of them.
    private static Encoding WindowsLatin() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
}
