using Sympatry.Experiments.Inputs;
using Sympatry.Experiments.UserModels;
using Sympatry.Modeling.Parameters;
using Sympatry.Models;

namespace Sympatry.Experiments.Tests.Inputs;

public sealed class StoredReadingTests
{
    private const string Stems = "sp,year,status\noak,2010,alive\noak,2015,alive\nash,2015,dead\nelm,2015,sick\n,2015,alive";

    private static readonly ModelLibrary Models = new(ModelCatalog.All);

    // The numbers are those that 0.1.0 gives for these files.
    [Theory]
    [InlineData("#OTU ID\tA\tB\ttaxonomy\n80412\t5\t0\tk__B\n3117\t1\t2\tk__B", "", "83529 6 2", "differently, as 8 individuals")]
    [InlineData("ridge\tvalley\nQuercus.robur\t5\t0\nAcer.campestre\t1\t7", "", "6 7", "as other numbers")]
    [InlineData("label\tGroup\tnumOtus\tOtu1\tOtu2\n0.03\tA\t2\t5\t1", ", site = 'label'", "2 5 1", "as 6 individuals of 2 species")]
    [InlineData("ID No,Depth,cod\n41,210,5\n17,340,1", "", "58 550 6", "the run keeps the reading")]
    [InlineData("plot,code,taxonRank\nA,PAMA,species\nA,TUME,species\nB,PAMA,species", "", "2", "would not read it so")]
    [InlineData("plot,species,cover\n1,oak,0.5\n2,oak,2.5\n2,ash,1.5", "", "2 1", "would not read it so")]
    [InlineData("species,n\noak,3\nash,1", "", "3 1", null)]
    public void A_census_of_format_1_keeps_its_numbers_wherever_it_goes(string table, string options, string abundances, string? warning)
    {
        var stored = Format1("birth-death", table, options);
        foreach (var experiment in (Experiment[])[stored, ExperimentLoader.Load(ExperimentWriter.Resolve(stored), Models)])
        {
            Assert.Equal(abundances, string.Join(' ', ((CensusInput)experiment.Parameters.Input("initial")!).Abundances));
            if (warning is null)
                Assert.Empty(experiment.InputWarnings);
            else
                Assert.Contains(warning, Assert.Single(experiment.InputWarnings), StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("x,y,density\n0,0,0.5\n0,10,0.4\n10,0,0.3\n10,10,0.6\n20,0,1\n20,10,1\n30,0,0\n30,10,2", "as 2 rows by 4 columns")]
    [InlineData("ncols 3\nnrows 8\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value 255\n"
        + "255 1 2\n0.5 1 2\n1 1 1\n2 2 2\n0 1 2\n0.5 1 2\n1 1 1\n2 2 2", "other numbers")]
    public void A_matrix_of_format_1_keeps_its_numbers(string text, string today)
    {
        var stored = Format1("deme", text, "");
        var again = ExperimentLoader.LoadStored(ExperimentWriter.Resolve(stored), Models);
        Assert.Equal((8, 3), (again.Parameters.WholeNumber("height"), again.Parameters.WholeNumber("width")));
        Assert.Equal(stored.PointAt(0).Key, again.PointAt(0).Key);
        Assert.Contains(today, Assert.Single(again.InputWarnings), StringComparison.Ordinal);
    }

    [Fact]
    public void An_unchanged_file_carries_on_an_earlier_run_and_a_changed_one_is_read_anew()
    {
        const string Table = "ID No,Depth,cod,ling\n41,210,5,1\n17,340,1,0";
        var stored = Format1("birth-death", Table, "");
        Experiment Wanted(string table, Experiment? earlier) => ExperimentLoader.Load(
            new ExperimentBundle("model = 'birth-death'\nparameters.initial = 'c.csv'", [Given.File("c.csv", table)]),
            Models,
            earlier: earlier);
        Assert.Equal(Relation.Same, ExperimentComparison.Of(stored, Wanted(Table, stored)).Relation);
        Assert.Equal(7, Wanted(Table, null).Parameters.WholeNumber("individuals"));
        Assert.Equal(7, Wanted(Table + "\n", stored).Parameters.WholeNumber("individuals"));
    }

    [Fact]
    public void The_saved_numbers_win_over_a_reader_that_has_changed()
    {
        var file = Given.File("input-c.csv", "species,n\noak,3");
        var saved = new SavedReading(new CensusInput([8, 1], [0.5, 0.25]), file, Given.Options(""));
        var toml = "model = 'birth-death'\nparameters.initial = { file = 'input-c.csv', reading = 'r' }";
        var experiment = ExperimentLoader.LoadStored(new ExperimentBundle(toml, [file, new InputFile("r", saved.Content)]), Models);
        Assert.Equal(saved.Data!.Digest, experiment.Parameters.Input("initial")!.Digest);
        Assert.Contains("as 3 individuals of 1 species", Assert.Single(experiment.InputWarnings), StringComparison.Ordinal);
    }

    [Fact]
    public void An_experiment_that_is_loaded_twice_holds_its_map_and_its_file_once()
    {
        var bundle = ExperimentWriter.Resolve(Given.Toml("model = 'deme'\nparameters.habitat = 'h'", Given.File("h", "1,0\n0.5,1")));
        Experiment LoadCopy() => ExperimentLoader.LoadStored(
            bundle with { Files = [.. bundle.Files.Select(file => file with { Content = [.. file.Content] })] }, Models);

        var first = LoadCopy();
        var second = LoadCopy();

        Assert.Same(first.Parameters.Input("habitat"), second.Parameters.Input("habitat"));
        Assert.Same(first.Inputs[0].Content, second.Inputs[0].Content);
    }

    [Fact]
    public void Conditions_survive_in_the_resolved_experiment_and_an_edit_to_them_takes_effect()
    {
        var bundle = ExperimentWriter.Resolve(Given.Toml(
            "model = 'birth-death'\n[parameters]\n"
                + "initial = { file = 'c', where = { Status = ['alive', 'sick'], year = 2015 }, skip_missing = true }",
            Given.File("c", Stems)));
        Assert.Contains(
            """initial = { file = "input-c", skip_missing = true, where = { status = ["alive", "sick"], year = "2015" }, reading =""",
            bundle.Toml, StringComparison.Ordinal);
        Assert.Equal(bundle.Toml, ExperimentWriter.Resolve(ExperimentLoader.LoadStored(bundle, Models)).Toml);

        var edited = bundle.Toml.Replace("\"sick\"", "\"dead\", \"sick\"", StringComparison.Ordinal)
            .Replace("individuals = 2\n", "", StringComparison.Ordinal);
        Assert.Equal(3, ExperimentLoader.LoadStored(bundle with { Toml = edited }, Models).Parameters.WholeNumber("individuals"));
    }

    [Fact]
    public void A_saved_reading_with_any_byte_damaged_never_gives_other_numbers()
    {
        var bundle = ExperimentWriter.Resolve(
            Given.Toml("model = 'birth-death'\nparameters.initial = 'c'", Given.File("c", "species,n,fitness\noak,3,0.5\nash,1,1")));
        var whole = bundle.Files[1].Content;
        var digest = ExperimentLoader.LoadStored(bundle, Models).Parameters.Input("initial")!.Digest;
        for (var index = 0; index < whole.Length; index++)
        {
            foreach (var damaged in (byte[][])[whole[..index], [.. whole[..index], (byte)(whole[index] ^ 1), .. whole[(index + 1)..]]])
            {
                var changed = bundle with { Files = [bundle.Files[0], bundle.Files[1] with { Content = damaged }] };
                Assert.Equal(digest, ExperimentLoader.LoadStored(changed, Models).Parameters.Input("initial")!.Digest);
            }
        }
        var lost = ExperimentLoader.LoadStored(bundle with { Files = [bundle.Files[0]] }, Models);
        Assert.Contains("missing or damaged", Assert.Single(lost.InputWarnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_refusal_in_an_experiment_names_the_key_as_well_as_the_flag() => Assert.EndsWith(
        "--skip-missing. In an experiment, 'initial' has the key skip_missing for this, as in --set initial.skip_missing=true",
        Given.Refusal(() => Given.Toml("model = 'birth-death'\nparameters.initial = 'c'", Given.File("c", Stems))),
        StringComparison.Ordinal);

    private static Experiment Format1(string model, string text, string options) => ExperimentLoader.LoadStored(
        new ExperimentBundle($"model = '{model}'\nparameters.initial = {{ file = 'input-c'{options} }}", [Given.File("input-c", text)]),
        Models);
}
