using System.Reflection;
using System.Text.RegularExpressions;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests;

public sealed class ArchitectureTests
{
    private const string AModel = @"Sympatry\.Models\.(Deme|BirthDeath|Penna|MeanField)\b";

    [Theory]
    [InlineData("Sympatry.Models", "^(Akka|Sympatry|Microsoft.AspNetCore)")]
    [InlineData("Sympatry.Experiments", "^(Akka|Microsoft.AspNetCore|Sympatry.(Cluster|Results|Web))")]
    [InlineData("Sympatry.Cluster", "^(Microsoft.AspNetCore|Sympatry.(Results|Web))")]
    [InlineData("Sympatry.Results", "^(Akka|Microsoft.AspNetCore|Sympatry.(Cluster|Web))")]
    [InlineData("Sympatry.Web", "^Akka")]
    public void Dependencies_point_one_way_and_no_type_is_public(string project, string forbidden)
    {
        var assembly = Assembly.Load(project);
        Assert.All(assembly.GetReferencedAssemblies(), reference => Assert.DoesNotMatch(forbidden, reference.Name));
        Assert.Empty(assembly.GetExportedTypes());
    }

    [Theory]
    [InlineData("Sympatry.Models", @"\b(File\.|Directory\.|Console\.|DateTime|Stopwatch|System\.Random|new Random\b|Random\.Shared)")]
    [InlineData("Sympatry.Experiments", AModel)]
    [InlineData("Sympatry.Cluster", AModel)]
    [InlineData("Sympatry.Results", AModel)]
    [InlineData("Sympatry.Web", AModel)]
    public void Models_touch_no_file_or_clock_and_nothing_else_names_one(string project, string forbidden)
    {
        var folder = Path.Combine(Workspace.Repository, "src", project);
        var sources = Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Where(file => !Path.GetRelativePath(folder, file).StartsWith("obj", StringComparison.Ordinal)).ToList();
        Assert.NotEmpty(sources);
        Assert.DoesNotContain(sources, file => Regex.IsMatch(File.ReadAllText(file), forbidden));
    }
}
