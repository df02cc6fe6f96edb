using System.IO.Enumeration;
using System.Text.Json;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Models;

namespace Sympatry.Cli.Tests;

public sealed class DocumentationTests : IDisposable
{
    private readonly Workspace workspace = new();

    public static TheoryData<string> ModelNames => [.. ModelCatalog.All.Select(model => model.Name)];

    public void Dispose() => workspace.Dispose();

    [Theory]
    [MemberData(nameof(ModelNames))]
    public async Task A_models_page_has_the_table_of_parameters_that_the_program_prints(string model)
    {
        var table = (await workspace.RunAsync("models", model, "--markdown")).Succeeded().Output;
        Assert.True(
            Read($"docs/{model}.md").Contains($"\n\n{table}\n", StringComparison.Ordinal), $"docs/{model}.md needs this table:\n{table}");
    }

    [Fact]
    public async Task The_experiment_that_the_manual_shows_is_valid()
    {
        workspace.Write("shown.toml", Read("docs/experiments.md").Split("```toml")[1].Split("```")[0]);
        Assert.Matches(@"points +82\n", (await workspace.RunAsync("check", "shown.toml")).Succeeded().Output);
    }

    [Fact]
    public void Every_package_that_is_shipped_has_a_third_party_notice()
    {
        var listed = Read("THIRD-PARTY-NOTICES.md").Split('`').Where((_, index) => index % 2 == 1).ToList();
        var dependencies = JsonElement.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "sympatry.deps.json")));
        var packages = dependencies.GetProperty("libraries").EnumerateObject()
            .Where(library => library.Value.GetProperty("type").GetString() == "package").Select(
                library => library.Name.Split('/')[0]).ToList();
        Assert.All(packages, package => Assert.Contains(listed, pattern => FileSystemName.MatchesSimpleExpression(pattern, package)));
        Assert.All(listed, pattern => Assert.Contains(packages, package => FileSystemName.MatchesSimpleExpression(pattern, package)));
    }

    private static string Read(string path) => File.ReadAllText(Path.Combine(Workspace.Repository, path));
}
