using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Running;

public sealed class SameBytesTests
{
    [Theory]
    [InlineData("deme --set width=75 --set height=53 --set steps=60 --sweep smoothing=0,0.5 --sweep crowding=logistic,gaussian")]
    [InlineData("deme --set genotypes=4 --set birth_rate=[2,1,1,2] --set width=41 --set height=66 --set steps=60 --sweep smoothing=0,0.5")]
    [InlineData("fragmented-habitat --set steps=30 --sweep smoothing=0,0.5 --sweep boundary=periodic,closed")]
    [InlineData("birth-death --set steps=12 --sweep beta=0.3,10,100,2000,inf --sweep individuals=500,70000")]
    [InlineData("penna --set capacity=30000 --set steps=150 --sweep shards=1,7 --sweep mate_choice=extreme,closest")]
    public async Task Threads_tiles_vector_width_and_locale_change_no_byte_and_replicas_differ(string experiment)
    {
        using var workspace = new Workspace();
        Task<Outcome> RunAsync(string options) => workspace.RunAsync([.. $"run {experiment} --set replicas=2 {options}".Split(' ')]);

        (await RunAsync("--out plain --threads 1 --tiles 1")).Succeeded();
        workspace.Environment["DOTNET_EnableAVX512"] = "0";
        (await RunAsync("--out avx2 --threads 2 --tiles 3")).Succeeded();
        workspace.Environment["DOTNET_EnableAVX"] = "0";
        workspace.Environment["LC_ALL"] = workspace.Environment["LANG"] = "de_DE.UTF-8";
        (await RunAsync("--out narrow --threads 2 --tiles 7")).Succeeded();

        Assert.Equal(workspace.Promised("plain"), workspace.Promised("avx2"));
        Assert.Equal(workspace.Promised("plain"), workspace.Promised("narrow"));
        var replicas = workspace.Read("plain/replicas.csv").Split('\n');
        var observables = Array.IndexOf(replicas[0].Split(','), "replica") + 1;
        Assert.NotEqual(replicas[1].Split(',')[observables..], replicas[2].Split(',')[observables..]);
    }

    [Fact]
    public async Task The_resolved_experiment_gives_the_same_results_on_the_narrowest_vectors()
    {
        using var workspace = new Workspace();
        (await workspace.RunAsync("run", "mean-field", "--set", "steps=50", "--sweep", "competition=0:1:0.25", "--out", "first"))
            .Succeeded();
        workspace.Environment["DOTNET_EnableAVX2"] = "0";
        (await workspace.RunAsync("run", "first/experiment.toml", "--out", "second", "--threads", "1")).Succeeded();
        Assert.Equal(workspace.Promised("first"), workspace.Promised("second"));
    }

    [Fact]
    public async Task A_grown_experiment_equals_a_fresh_run_of_the_larger_one()
    {
        using var workspace = new Workspace();
        Task<Outcome> RunAsync(string options) =>
            workspace.RunAsync([.. $"run deme --set width=32 --set height=24 --set steps=20 {options}".Split(' ')]);

        (await RunAsync("--sweep smoothing=0.5,1 --out grown")).Succeeded();
        (await RunAsync("--sweep smoothing=0:1:0.5 --set replicas=2 --out grown")).Succeeded();
        (await RunAsync("--sweep smoothing=0:1:0.5 --set replicas=2 --out fresh")).Succeeded();
        Assert.Equal(workspace.Promised("fresh"), workspace.Promised("grown"));
    }
}
