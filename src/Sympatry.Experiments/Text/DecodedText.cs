using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Sympatry.Experiments.Text;

/// <summary>The one place where the bytes of a user's file become text.</summary>
/// <param name="AssumesCodePage">Bytes that were not Unicode were taken for Windows-1252, which can garble only names.</param>
internal sealed record DecodedText(ArraySegment<byte> Bytes, Encoding Encoding, bool AssumesCodePage = false)
{
    /// <summary>Follows a byte-order mark. Without one, takes UTF-16 if the bytes look so, and else UTF-8.</summary>
    public static DecodedText Of(byte[] content, string source)
    {
        ArraySegment<byte> bytes = content;
        return content switch
        {
            [0xFF, 0xFE, 0, 0, ..] => new(bytes[4..], Encoding.UTF32),
            [0, 0, 0xFE, 0xFF, ..] => new(bytes[4..], new UTF32Encoding(bigEndian: true, byteOrderMark: false)),
            [0xFF, 0xFE, ..] => new(bytes[2..], Encoding.Unicode),
            [0xFE, 0xFF, ..] => new(bytes[2..], Encoding.BigEndianUnicode),
            [0xEF, 0xBB, 0xBF, ..] => Unmarked(bytes[3..], source),
            _ => Unmarked(bytes, source),
        };
    }

    public TextReader Open() =>
        new StreamReader(new MemoryStream(Bytes.Array!, Bytes.Offset, Bytes.Count), Encoding, false, bufferSize: 1 << 14);

    private static DecodedText Unmarked(ArraySegment<byte> bytes, string source)
    {
        ReadOnlySpan<byte> content = bytes;
        var binary = content switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => "a workbook or a zip archive (.xlsx, .ods, .npz). Save the one table or array by itself",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook. Save the sheet as CSV",
            [0x1F, 0x8B, ..] => "compressed (.gz, .rds). Unpack it, or save it as plain text",
            [0x93, (byte)'N', (byte)'U', (byte)'M', ..] => "a NumPy array, where text is needed",
            _ => null,
        };
        if (binary is not null)
            throw new BadInputException($"{source}: the file is {binary}.");

        // In UTF-16, every other byte of digits and Latin letters is zero.
        var head = Math.Min(content.Length, 4096);
        var (even, odd) = (0, 0);
        for (var index = 0; index < head; index++)
            (index % 2 == 0 ? ref even : ref odd) += content[index] == 0 ? 1 : 0;
        if (Math.Abs(even - odd) > head / 4)
            return new(bytes, odd > even ? Encoding.Unicode : Encoding.BigEndianUnicode);
        if (content.IndexOf((byte)0) is >= 0 and var zero)
        {
            var line = content[..zero].Count((byte)'\n') + 1;
            throw new BadInputException(
                $"{source}:{line}: there is a zero byte (NUL), so the file is damaged or is not text. Save it as text.");
        }
        return Utf8.IsValid(content) ? new(bytes, Encoding.UTF8) : new(Mend(content, source), Encoding.UTF8, AssumesCodePage: true);
    }

    /// <summary>Keeps what is UTF-8, since a file edited on two systems may hold both.</summary>
    private static ArraySegment<byte> Mend(ReadOnlySpan<byte> content, string source)
    {
        var codePage = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        byte[][] letters = [.. Enumerable.Range(128, 128).Select(code => Encoding.Convert(codePage, Encoding.UTF8, [(byte)code]))];
        using var mended = new MemoryStream();
        while (content.IndexOfAnyExceptInRange((byte)0, (byte)127) is >= 0 and var ascii)
        {
            var valid = Rune.DecodeFromUtf8(content[ascii..], out _, out var length) == OperationStatus.Done;
            mended.Write(content[..(valid ? ascii + length : ascii)]);
            mended.Write(valid ? [] : letters[content[ascii] - 128]);
            content = content[(ascii + (valid ? length : 1))..];
            BoundedFile.RequireWithin(mended.Length + content.Length, Limits.InputBytes, source, "text once it is in UTF-8");
        }
        mended.Write(content);
        return new(mended.GetBuffer(), 0, (int)mended.Length);
    }
}
