namespace Sympatry.Experiments;

/// <summary>The experiment files in <c>examples/</c>, which are built into the program.</summary>
internal static class Examples
{
    private const string Folder = "examples/";
    private const string Extension = ".toml";

    public static IReadOnlyList<Example> All => field ??=
    [
        .. typeof(Examples).Assembly.GetManifestResourceNames()
            .Select(resource => resource[Folder.Length..^Extension.Length])
            .Order(StringComparer.Ordinal)
            .Select(name => Find(name)!),
    ];

    public static Example? Find(string name)
    {
        if (typeof(Examples).Assembly.GetManifestResourceStream(Folder + name + Extension) is not { } stream)
            return null;
        using var reader = new StreamReader(stream);
        var text = reader.ReadToEnd();
        var comment = text.Split('\n').FirstOrDefault(line => line.StartsWith('#')) ?? "";
        return new Example(name, comment.TrimStart('#').Trim(), text);
    }
}

/// <param name="Description">The file's first line of comment.</param>
internal sealed record Example(string Name, string Description, string Text);
