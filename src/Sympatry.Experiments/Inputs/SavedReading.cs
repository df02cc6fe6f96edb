using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Sympatry.Experiments.Censuses;
using Sympatry.Experiments.Matrices;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Experiments.Inputs;

/// <summary>
/// The numbers that were read from an input file, as a file of their own. It is stored and sent with the experiment, so that no later
/// change to a reader can change a run. It holds only for the very bytes and options that it was read from.
/// </summary>
/// <remarks>
/// The file is the magic line, the SHA-256 of the source, the numbers' digest, then a Brotli stream. That holds four 32-bit integers
/// (0, species, fitnesses, 0 for a census; 1, layers, height, width for a field; 2, 1, height, width for a map) and the 64-bit numbers,
/// all little-endian.
/// </remarks>
internal sealed class SavedReading
{
    private const int Census = 0;
    private const int Field = 1;
    private const int OneMap = 2;
    private const int HashBytes = 32;

    // A span of bytes holds at most 2 GB.
    private const int BlockLength = 1 << 20;

    // Those who share a file's bytes share its numbers too.
    private static readonly ConditionalWeakTable<byte[], InputData?> Decoded = [];

    private readonly Lazy<byte[]> sourceHash;
    private readonly Lazy<InputData?> data;
    private readonly Lazy<byte[]> content;

    public SavedReading(InputData numbers, InputFile source, IReadOnlyDictionary<string, string> options)
    {
        sourceHash = new(() => HashOf(source, options));
        data = new(numbers);
        content = new(() => Encode(numbers, sourceHash.Value, source.Name));
    }

    public SavedReading(InputFile saved)
    {
        var bytes = saved.Content;
        var isWhole = bytes.Length > HeaderBytes && bytes.AsSpan().StartsWith(Magic);
        sourceHash = new(isWhole ? bytes[Magic.Length..(Magic.Length + HashBytes)] : []);
        data = new(() => isWhole ? Decoded.GetValue(bytes, _ => Decode(saved)) : null);
        content = new(bytes);
    }

    /// <summary>Null if the file is damaged.</summary>
    public InputData? Data => data.Value;

    public byte[] Content => content.Value;

    private static ReadOnlySpan<byte> Magic => "Sympatry reading 2\n"u8;

    private static int HeaderBytes => Magic.Length + (2 * HashBytes);

    public bool IsOf(InputFile source, IReadOnlyDictionary<string, string> options) =>
        sourceHash.Value.SequenceEqual(HashOf(source, options));

    private static byte[] HashOf(InputFile source, IReadOnlyDictionary<string, string> options)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var (key, value) in options.OrderBy(option => option.Key, StringComparer.Ordinal))
            hash.AppendData(Encoding.UTF8.GetBytes($"{key}\0{value}\0"));
        hash.AppendData(SHA256.HashData(source.Content));
        return hash.GetHashAndReset();
    }

    private static byte[] Encode(InputData numbers, byte[] sourceHash, string source)
    {
        using var file = new MemoryStream();
        file.Write([.. Magic, .. sourceHash, .. Convert.FromHexString(numbers.Digest)]);

        // The fastest setting takes each write by itself, so the buffer joins the rows of a narrow field.
        using (var packed = new BufferedStream(new BrotliStream(file, CompressionLevel.Fastest, leaveOpen: true), BlockLength))
        {
            if (numbers is CensusInput census)
            {
                Write<int>(packed, [Census, census.Abundances.Count, census.Fitness?.Count ?? 0, 0]);
                Write<long>(packed, [.. census.Abundances]);
                Write<double>(packed, [.. census.Fitness ?? []]);
            }
            else if (numbers is Map map)
            {
                Write<int>(packed, [OneMap, 1, map.Height, map.Width]);
                WriteRows(map.Height, map.Row);
            }
            else
            {
                var field = (FieldInput)numbers;
                Write<int>(packed, [Field, field.Layers, field.Height, field.Width]);
                WriteRows(field.Layers * field.Height, row => field.Row(row / field.Height, row % field.Height));
            }

            void WriteRows(int rows, Func<int, ReadOnlySpan<double>> rowAt)
            {
                for (var row = 0; row < rows; row++)
                {
                    Write(packed, rowAt(row));
                    BoundedFile.RequireWithin(file.Length, Limits.InputBytes, source, "its numbers once saved", InputReader.SizeAdvice);
                }
            }
        }
        return file.ToArray();
    }

    /// <summary>A submission may bring anything under this name, so the numbers are checked as a reader checks them.</summary>
    private static InputData? Decode(InputFile saved)
    {
        using var packed = new BrotliStream(
            new MemoryStream(saved.Content, HeaderBytes, saved.Content.Length - HeaderBytes), CompressionMode.Decompress);
        try
        {
            InputData? numbers = Read(packed, new int[4]) switch
            {
                [Census, > 0 and var species, var fitnesses, 0] when fitnesses == 0 || fitnesses == species =>
                    DecodeCensus(packed, species, fitnesses, saved.Name),
                [Field, > 0 and var layers, > 0 and var height, > 0 and var width] =>
                    DecodeCells(packed, (double)layers * height * width, saved.Name) is { } cells
                        ? new FieldInput(layers, height, width, cells)
                        : null,
                [OneMap, 1, > 0 and var height, > 0 and var width] =>
                    DecodeCells(packed, (double)height * width, saved.Name) is { } cells ? new Map(width, height, cells) : null,
                _ => null,
            };
            var digest = Convert.ToHexStringLower(saved.Content.AsSpan(HeaderBytes - HashBytes, HashBytes));
            return numbers?.Digest == digest ? numbers : null;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException or InvalidOperationException)
        {
            return null;
        }
    }

    private static CensusInput? DecodeCensus(Stream packed, int species, int fitnesses, string source)
    {
        // No input file within the limit has room for more species.
        if (species > Limits.InputBytes / 2)
            return null;
        MachineMemory.Require(32.0 * species, $"{source}: its species need", InputReader.SizeAdvice);
        var abundances = Read(packed, new long[species]);
        var fitness = Read(packed, new double[fitnesses]);
        var isValid = abundances.Min() > 0 && abundances.Sum(abundance => (double)abundance) <= SpeciesCounts.MaxIndividuals
            && Array.TrueForAll(fitness, value => value is >= 0 and <= 1);
        return isValid ? new CensusInput(abundances, fitnesses == 0 ? null : fitness) : null;
    }

    private static double[]? DecodeCells(Stream packed, double count, string source)
    {
        var cells = Read(packed, Densities.Allocate(count, source));
        return Array.TrueForAll(cells, Densities.Allows) ? cells : null;
    }

    private static void Write<T>(Stream stream, ReadOnlySpan<T> numbers)
        where T : struct
    {
        for (var start = 0; start < numbers.Length; start += BlockLength)
            stream.Write(MemoryMarshal.AsBytes(numbers.Slice(start, Math.Min(BlockLength, numbers.Length - start))));
    }

    private static T[] Read<T>(Stream stream, T[] numbers)
        where T : struct
    {
        for (var start = 0L; start < numbers.Length; start += BlockLength)
            stream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan((int)start, (int)Math.Min(BlockLength, numbers.Length - start))));
        return numbers;
    }
}
