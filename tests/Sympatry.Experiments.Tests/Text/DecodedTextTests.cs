using System.Text;
using Sympatry.Experiments.Text;

namespace Sympatry.Experiments.Tests.Text;

public sealed class DecodedTextTests
{
    private const string Sample = "model = 'deme'\r\nname = 'café – œuf'\n";

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("utf-32BE", true)]
    [InlineData("windows-1252", false)]
    public void Text_reads_the_same_however_it_was_encoded(string name, bool marked) =>
        Assert.Equal(Sample, ExperimentLoader.Decode([.. marked ? Named(name).Preamble : [], .. Named(name).GetBytes(Sample)], "e.toml"));

    [Fact]
    public void A_stray_byte_of_a_code_page_leaves_the_rest_as_UTF8()
    {
        using var text = DecodedText.Of([.. "café,caf"u8, 0xE9], "c.csv").Open();
        Assert.Equal("café,café", text.ReadToEnd());
    }

    [Fact]
    public void A_value_in_an_unknown_code_page_is_refused_and_a_comment_is_not()
    {
        var cyrillic = Named("windows-1251");
        Assert.EndsWith("model = 'deme'", ExperimentLoader.Decode(cyrillic.GetBytes("# Опыт\nmodel = 'deme'"), "e.toml"));
        Assert.StartsWith("e.toml:2: ", Given.Refusal(() => ExperimentLoader.Decode(cyrillic.GetBytes("\nname = 'Опыт'"), "e.toml")));
    }

    [Theory]
    [InlineData("504B0304", "workbook")]
    [InlineData("D0CF11E0", "Excel workbook")]
    [InlineData("1F8B08", "compressed")]
    [InlineData("410A4243440045", "c.csv:2: there is a zero byte")]
    public void A_file_that_is_not_text_is_named_for_what_it_is(string hex, string what) =>
        Assert.Contains(what, Given.Refusal(() => DecodedText.Of(Convert.FromHexString(hex), "c.csv")), StringComparison.Ordinal);

    private static Encoding Named(string name) => CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
}
