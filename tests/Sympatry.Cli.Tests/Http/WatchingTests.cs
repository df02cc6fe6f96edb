using System.IO.Compression;
using System.Text.Json.Nodes;
using Sympatry.Cli.Tests.Harness;
using static Sympatry.Cli.Tests.Http.ServedNode;

namespace Sympatry.Cli.Tests.Http;

[Collection(nameof(ServedNode))]
public sealed class WatchingTests(ServedNode node)
{
    [Theory]
    [InlineData("model = \"deme\"\nsteps = 1500\n[parameters]\nwidth = 40\nheight = 30")]
    [InlineData("model = \"birth-death\"\nsteps = 1500\n[parameters]\nindividuals = 200")]
    [InlineData("model = \"penna\"\nsteps = 1500\n[parameters]\ncapacity = 2000\nshards = 2")]
    public async Task Twenty_dashboards_change_no_byte_of_the_results(string simulation)
    {
        // The run is far longer than the test, and is stopped once it has shown a simulation and finished it.
        var experiment = $"replicas = 100000\nrecord_every = 100\n{simulation}";
        var watched = await node.SubmitAsync(experiment);
        var shown = -1;
        await Eventually.TrueAsync(
            async () =>
            {
                var views = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => node.GetAsync($"live?run={watched}")));
                if (shown < 0 && views[0]["run"]?["simulation"] is { } view && view["parts"]!.AsArray().Count > 0)
                    shown = (int)JsonNode.Parse(((string)view["label"]!)["replica ".Length..])!;
                return shown >= 0 && await DoneAsync(watched) > shown;
            },
            () => "a simulation to be shown and finished");
        await node.PostAsync($"runs/{watched}/cancel");
        var unwatched = await node.CompleteAsync($"replicas = {shown + 1}\nrecord_every = 100\n{simulation}");

        Assert.StartsWith(await SeriesAsync(unwatched), await SeriesAsync(watched), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_run_of_100_000_simulations_gives_small_answers()
    {
        var id = await node.SubmitAsync(
            "model = \"birth-death\"\nsteps = 1\nsnapshots = []\n[parameters]\nindividuals = 10\n"
            + "[sweep]\nbeta = { from = 0.00001, to = 1, step = 0.00001 }");
        await Eventually.TrueAsync(async () => await DoneAsync(id) >= 3000, () => "some simulations");
        await node.PostAsync($"runs/{id}/cancel");

        var run = await node.GetAsync($"runs/{id}");
        Assert.Equal(100_000, (int)run["simulations"]!);
        Assert.InRange(run["points"]!.AsArray().Count, 1, (int)run["simulations_done"]! / 50);
        Assert.InRange((await node.Http.GetStringAsync("status", Cancellation)).Length, 1, 30_000);
        Assert.InRange((await node.Http.GetStringAsync($"live?run={id}", Cancellation)).Length, 1, 100_000);
    }

    private async Task<int> DoneAsync(string id) => (int)(await node.GetAsync($"runs/{id}?points=false"))["simulations_done"]!;

    private async Task<string> SeriesAsync(string id)
    {
        using var archive = new ZipArchive(new MemoryStream(await node.Http.GetByteArrayAsync($"runs/{id}/results.zip", Cancellation)));
        using var series = new StreamReader(archive.GetEntry("series.csv")!.Open());
        return await series.ReadToEndAsync(Cancellation);
    }
}
