using System.Text.RegularExpressions;
using Sympatry.Experiments.Matrices;
using Sympatry.Experiments.Matrices.Rasters;
using Sympatry.Experiments.Settings;
using Sympatry.Experiments.Text;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Experiments.Inputs;

/// <summary>Loads the file at a path that the user wrote. Where it was written decides what a relative path starts from.</summary>
internal delegate InputFile InputFinder(string path, SourceLocation location);

/// <summary>A parameter's file under the name that the user gave, and what the user said of its layout.</summary>
internal sealed record InputSource(InputParameter Parameter, InputFile File, IReadOnlyDictionary<string, string> Options)
{
    /// <summary>A NumPy array has one meaning, so its numbers need not be saved a second time.</summary>
    public bool IsArray => File.Content.AsSpan().StartsWith(NpyHeader.Magic);

    public InputReading Read() => Parameter.Kind == InputKind.Bytes
        ? new InputReading(new BytesInput(File.Content), Wording.Bytes(File.Content.Length), [])
        : InputReader.Read(Parameter.Kind, File, Options);
}

/// <summary>One input of a resolved experiment: its file and its numbers, and what to tell the user of them.</summary>
internal sealed partial class InputSetting
{
    /// <summary>No results file has this prefix, so the copy of an input in a results folder cannot collide with one.</summary>
    public const string Prefix = "input-";

    private const int MaxNameLength = 50;

    private readonly InputSource source;

    // A node only needs the numbers, so a file whose reading was saved is not read until someone asks how it compares.
    private readonly Lazy<InputReading> account;

    /// <summary>Reads the file now.</summary>
    public InputSetting(InputSource source, IReadOnlyList<string> warnings)
    {
        this.source = source;
        var reading = source.Read();
        Data = reading.Data;
        Saved = source.IsArray || Data is BytesInput ? null : new SavedReading(Data, source.File, source.Options);
        account = new(reading with { Warnings = [.. warnings, .. reading.Warnings] });
    }

    /// <summary>Keeps the numbers that a run began with.</summary>
    public InputSetting(InputSource source, SavedReading saved)
    {
        this.source = source;
        Data = source.Parameter.Kind == InputKind.Bytes ? source.Read().Data : saved.Data!;
        Saved = saved;
        account = new(CompareWithToday);
    }

    public string Parameter => source.Parameter.Name;

    public IReadOnlyDictionary<string, string> Options => source.Options;

    /// <summary>The file under its name in the bundle.</summary>
    public InputFile BundledFile => source.File with { Name = SafeName(source.File.Name) };

    /// <summary>The file's name as the user gave it.</summary>
    public string FileName => source.File.Name;

    public InputData Data { get; }

    public SavedReading? Saved { get; }

    /// <summary>The saved reading's name in the bundle.</summary>
    public string SavedName => $"reading-{Parameter}.bin";

    public string Description => $"{source.File.Name}: {account.Value.Description}";

    public IEnumerable<string> Warnings => account.Value.Warnings.Select(warning => WithKeysForFlags(warning, Parameter));

    /// <summary>The same wherever the experiment was loaded, since they have the file's name in the bundle.</summary>
    public IEnumerable<string> BundledWarnings =>
        Warnings.Select(warning => warning.Replace($"{source.File.Name}:", $"{BundledFile.Name}:", StringComparison.Ordinal));

    /// <summary>Where a map that came as a GeoTIFF lies. It changes no number, so it is taken from the file and not saved.</summary>
    public Georeference? ReadGeoreference() =>
        Data is Map && Archives.Unpack(source.File) is var file && TiffDirectory.IsTiff(file.Content) ? GeoTiff.GeoreferenceOf(file) : null;

    /// <summary>
    /// The readers speak of the flags of <c>census</c>, and of the keys of <c>initial</c>. This gives the parameter's own keys for them.
    /// </summary>
    public static string WithKeysForFlags(string message, string parameter)
    {
        message = message.Replace("--set initial.", $"--set {parameter}.", StringComparison.Ordinal);
        List<string> keys = [.. Flag().Matches(message).Select(flag => flag.Groups[1].Value.Replace('-', '_')).Distinct()];
        var example = keys.FirstOrDefault() switch
        {
            "where" => "where.COLUMN=VALUE",
            "skip_missing" => "skip_missing=true",
            var key => $"{key}=...",
        };
        return keys.Count == 0
            ? message
            : $"{message} In an experiment, '{parameter}' has the key{(keys.Count > 1 ? "s" : "")} {Wording.Join(keys)} for this, "
                + $"as in --set {parameter}.{example}";
    }

    /// <summary>Whether a setting of a resolved experiment names one of the files that travel with it.</summary>
    public static bool NamesBundledFile(Setting setting) => setting.Value switch
    {
        TableLiteral table => table["file"] is not null,
        Scalar scalar => scalar.Text.StartsWith(Prefix, StringComparison.Ordinal),
        _ => false,
    };

    /// <summary>Looks only among the given files and those of the examples, by the last part of the path.</summary>
    public static InputFinder Among(IReadOnlyList<InputFile> files) => (path, _) =>
    {
        var name = FileNameOf(path);
        return files.Where(file => FileNameOf(file.Name) == name).ToList() switch
        {
            [var file] => file with { Name = Wording.Shorten(name) },
            [] => Examples.FindInput(path)
                ?? throw new BadInputException($"the file {Wording.Quote(name)} was not sent with the experiment. Attach it."),
            _ => throw new BadInputException($"more than one file named {Wording.Quote(name)} was sent with the experiment."),
        };
    };

    /// <summary>A path in a file is relative to that file's folder, and one in a flag to the working folder.</summary>
    public static InputFinder OnDisk(string folder) => (path, location) =>
    {
        if (path == InputReader.StandardInput)
            return InputReader.Load(path);
        var from = location.IsFlag ? "" : folder;
        var found = ShellPath.Resolve(path, from);
        if (!File.Exists(found) && Examples.FindInput(path) is { } bundled)
            return bundled;

        // An experiment written on Windows runs elsewhere too.
        return InputReader.Load(File.Exists(found) ? found : ShellPath.Resolve(path.Replace('\\', '/'), from));
    };

    private static string FileNameOf(string path) => path[(path.AsSpan().LastIndexOfAny('/', '\\') + 1)..];

    private static string SafeName(string path)
    {
        var name = FileNameOf(path);
        name = name.StartsWith(Prefix, StringComparison.Ordinal) ? name[Prefix.Length..] : name;
        var plain = name.TakeLast(MaxNameLength)
            .Select(character => char.IsAsciiLetterOrDigit(character) || character is '.' or '-' ? character : '_');
        return Prefix + string.Concat(plain).Replace("..", "__", StringComparison.Ordinal).TrimEnd('.');
    }

    private static string Size(InputData data) => data switch
    {
        CensusInput census => $"{Wording.Count(census.Individuals, "individual")} of {Wording.Count(census.Abundances.Count)} species",
        FieldInput field => Densities.Size(field.Height, field.Width),
        Map map => Densities.Size(map.Height, map.Width),
        _ => "",
    };

    private InputReading CompareWithToday()
    {
        string today;
        try
        {
            var reading = source.Read();
            if (reading.Data.Digest == Data.Digest)
                return reading with { Data = Data };
            var size = Size(reading.Data) == Size(Data) ? "other numbers" : Size(reading.Data);
            today = $"would read it differently, as {size} ({reading.Description}).";
        }
        catch (BadInputException refusal)
        {
            today = $"would not read it so, and says: {refusal.Message}";
        }
        var warning = $"{source.File.Name}: the run keeps the reading that it was computed with, {Size(Data)}. This version {today} "
            + "To have the file read anew, run from the original file with --fresh, or into another folder.";
        return new InputReading(Data, $"as the stored run read it, {Size(Data)}", [warning]);
    }

    [GeneratedRegex("(?<= )--(species|abundance|site|counted|layout|where|skip-missing|sheet)\\b")]
    private static partial Regex Flag();
}
