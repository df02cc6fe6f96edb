using Sympatry.Experiments.Censuses;
using Sympatry.Experiments.Censuses.Formats;
using Sympatry.Experiments.Matrices;
using Sympatry.Experiments.Matrices.Rasters;
using Sympatry.Experiments.Settings;
using Sympatry.Experiments.Tables;
using Sympatry.Experiments.Text;
using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Experiments.Inputs;

/// <summary>Gives the stored run that an experiment would carry on, if there is one. It sees the experiment before its inputs.</summary>
public delegate Experiment? EarlierRun(Experiment experiment);

/// <summary>Turns what was written for an input parameter into its numbers. A stored run keeps the numbers that it began with.</summary>
/// <param name="isStored">Sympatry wrote the experiment for a run, so an input with no saved reading is of format 1.</param>
internal sealed class InputLoader(InputFinder find, bool isStored = false, EarlierRun? earlier = null)
{
    private static readonly string[] Format1Options = ["species", "abundance", "fitness", "site", "layout", "header", "row_labels"];

    public InputFinder Find => find;

    public bool IsStored => isStored;

    /// <summary>For a file that no run keeps a reading of.</summary>
    public InputLoader WithoutEarlierRun() => new(find);

    /// <summary>Reads <c>initial = "path"</c> or <c>initial = { file = "path", species = "column" }</c>.</summary>
    public InputSetting Load(InputParameter parameter, Setting setting, Experiment experiment)
    {
        var table = setting.Value as TableLiteral ?? new TableLiteral([setting with { Key = "file" }]);
        if (parameter.Kind != InputKind.Bytes)
            table.RefuseKeysOtherThan(["file", .. InputReader.OptionsOf(parameter.Kind), "reading"], setting.Key);
        if (table["file"] is not { Value: Scalar { Text: var path }, Location: var location } || string.IsNullOrWhiteSpace(path))
            throw setting.MustBe(parameter.Allowed + (setting.Value is TableLiteral ? ", or a table with that path as its 'file'" : ""));
        var options = OptionsIn(table);
        var savedPath = table["reading"] is { } reading ? TextOf(reading) : null;
        try
        {
            var source = new InputSource(parameter, SharedFiles.Share(find(path.Trim(), location)), options);
            if (earlier?.Invoke(experiment)?.InputSettings.FirstOrDefault(input => input.Parameter == parameter.Name) is { Saved: { } kept }
                && Suits(kept, source))
            {
                return new InputSetting(source, kept);
            }
            return savedPath is null ? WithoutSavedReading(source) : WithSavedReading(source, savedPath, table["reading"]!.Location);
        }
        catch (BadInputException error)
        {
            throw location.Error($"'{setting.Key}': {InputSetting.WithKeysForFlags(error.Message, parameter.Name)}");
        }
    }

    private static Dictionary<string, string> OptionsIn(TableLiteral table)
    {
        Dictionary<string, string> options = [];
        foreach (var option in table.Settings.Where(option => option.Key is not ("file" or "reading")))
        {
            if (option.Key == ClassTable.Key)
            {
                ClassTable.AddTo(options, option);
            }
            else if (option.Key != "where")
            {
                options[option.Key] = TextOf(option);
            }
            else if (option.Value is TableLiteral conditions)
            {
                foreach (var condition in conditions.Settings)
                {
                    var values = condition.Value is ListLiteral { Items.Count: > 0 } list ? list.Items : [condition.Value];
                    foreach (var value in values)
                        CensusOptions.AddCondition(options, condition.Key, TextOf(condition with { Value = value }));
                }
            }
            else
            {
                var text = option.Value is Scalar { Text: var written } && written.IndexOf('=') > 0 ? written : null;
                CensusOptions.AddCondition(options, text ?? throw option.MustBe("a table such as { status = \"alive\" }"));
            }
        }
        return options;
    }

    private static string TextOf(Setting option) => (option.Value as Scalar ?? throw option.MustBe("text")).Text;

    private static bool Suits(SavedReading saved, InputSource source) =>
        saved.IsOf(source.File, source.Options) && source.Parameter.Kind switch
        {
            InputKind.Census => saved.Data is CensusInput,
            InputKind.Field => saved.Data is FieldInput,
            InputKind.Map => saved.Data is Map,
            _ => true,
        };

    private InputSetting WithSavedReading(InputSource source, string path, SourceLocation location)
    {
        SavedReading? saved;
        try
        {
            saved = new SavedReading(SharedFiles.Share(find(path, location)));
        }
        catch (BadInputException)
        {
            saved = null;
        }
        if (saved is not null && Suits(saved, source))
            return new InputSetting(source, saved);

        // A reading that is whole but does not suit means that the user has edited the file or its options since.
        var isLost = saved?.Data is null;
        var warning = $"{source.File.Name}: its saved numbers in {Wording.Quote(path)} are missing or damaged, so it was read anew.";
        return new InputSetting(source, isLost ? [warning] : []);
    }

    private InputSetting WithoutSavedReading(InputSource source)
    {
        var isOfFormat1 = isStored && source.Parameter.Kind is InputKind.Field or InputKind.Census && !source.IsArray
            && Path.GetFileName(source.File.Name).StartsWith(InputSetting.Prefix, StringComparison.Ordinal)
            && source.Options.Keys.All(Format1Options.Contains);
        if (!isOfFormat1)
            return new InputSetting(source, []);
        var data = source.Parameter.Kind == InputKind.Census
            ? Format1Census.Read(source.File, source.Options).Data
            : TextMatrix.Read(new Table(source.File), source.Options).Field;
        return new InputSetting(source, new SavedReading(data, source.File, source.Options));
    }
}
