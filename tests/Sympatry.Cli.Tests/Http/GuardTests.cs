using System.Net;
using System.Net.Http.Headers;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Experiments;
using Sympatry.Web;
using static Sympatry.Cli.Tests.Http.ServedNode;

namespace Sympatry.Cli.Tests.Http;

[Collection(nameof(ServedNode))]
public sealed class GuardTests(ServedNode node)
{
    private const string Token = "correct-horse";

    [Fact]
    public async Task With_a_token_only_the_probes_and_the_pages_own_files_are_open()
    {
        await using var guarded = await node.ServeAsync(Token);
        List<string> open = [];
        foreach (var (path, methods) in (await node.GetAsync("openapi.json"))["paths"]!.AsObject())
        {
            var url = new Uri(
                guarded.Url, path.Replace("{id}", "none", StringComparison.Ordinal).Replace("{name}", "app.js", StringComparison.Ordinal));
            foreach (var (method, _) in methods!.AsObject())
            {
                if ((await SendAsync(HttpMethod.Parse(method), url)).StatusCode != HttpStatusCode.Unauthorized)
                    open.Add(path);
            }
        }

        Assert.Equal(
            ["/", "/about", "/dashboard/{name}", "/health/live", "/health/ready", "/openapi.json"], open.Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("Bearer correct-hors")]
    [InlineData("Bearer correct-horses")]
    [InlineData("Bearer ")]
    [InlineData("Basic correct-horse")]
    public async Task A_wrong_token_is_refused_and_never_repeated(string header)
    {
        await using var guarded = await node.ServeAsync(Token);
        var status = new Uri(guarded.Url, "status");

        var response = await SendAsync(HttpMethod.Get, status, ("Authorization", header));

        Assert.DoesNotContain("correct", await ProblemOf(response, HttpStatusCode.Unauthorized), StringComparison.Ordinal);
        Assert.Equal("Bearer", response.Headers.WwwAuthenticate.ToString());
        Assert.Equal(HttpStatusCode.OK, (await SendAsync(HttpMethod.Get, status, ("Authorization", $"bearer {Token}"))).StatusCode);
    }

    [Fact]
    public async Task A_ticket_opens_one_archive_and_nothing_else()
    {
        await using var guarded = await node.ServeAsync(Token);
        var lent = await SendAsync(HttpMethod.Post, new Uri(guarded.Url, "runs/one/ticket"), ("Authorization", $"Bearer {Token}"));
        var ticket = (string)(await JsonOf(lent, HttpStatusCode.OK))["ticket"]!;
        async Task<HttpStatusCode> GetAsync(string path) => (await SendAsync(HttpMethod.Get, new Uri(guarded.Url, path))).StatusCode;

        // Past the guard, there is no run of that name.
        Assert.Equal(HttpStatusCode.NotFound, await GetAsync($"runs/one/results.zip?ticket={ticket}"));
        Assert.Equal(HttpStatusCode.Unauthorized, await GetAsync($"runs/two/results.zip?ticket={ticket}"));
        Assert.Equal(HttpStatusCode.Unauthorized, await GetAsync($"runs/one?ticket={ticket}"));
        Assert.Equal(HttpStatusCode.Unauthorized, await GetAsync($"runs/one/results.zip?ticket=9{ticket}"));
    }

    // These are only headers. Every request goes to the test's own node.
    [Theory]
    [InlineData("Origin", "https://other.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Sec-Fetch-Site", "same-site")]
    [InlineData("Host", "rebound.example")]
    [InlineData("Host", "127.0.0.1.rebound.example")]
    public async Task Another_sites_page_can_neither_drive_nor_read_a_node(string header, string value)
    {
        await ProblemOf(await SendAsync(HttpMethod.Post, new Uri(node.Url, "runs"), (header, value)), HttpStatusCode.Forbidden);
        await ProblemOf(await SendAsync(HttpMethod.Get, new Uri(node.Url, "status"), (header, value)), HttpStatusCode.Forbidden);
    }

    [Fact]
    public async Task The_nodes_own_page_is_let_in_through_a_forwarded_port()
    {
        var response = await SendAsync(
            HttpMethod.Get, new Uri(node.Url, "status"), ("Host", "localhost:9000"), ("Origin", "http://localhost:9000"));

        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        Assert.StartsWith("default-src 'none'; script-src 'self';", response.Headers.GetValues("Content-Security-Policy").Single(),
            StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_experiment_cannot_name_a_file_of_the_servers()
    {
        using var workspace = new Workspace();
        workspace.Write("private.csv", "species,abundance\noak,7\nash,3\n");

        var response = await node.PostAsync(
            "runs", $"model = \"birth-death\"\n[parameters]\ninitial = '{workspace.PathOf("private.csv")}'");

        Assert.Contains("private.csv", await ProblemOf(response, HttpStatusCode.BadRequest), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("GET", "nowhere", 404, "no such route")]
    [InlineData("GET", "dashboard/missing.js", 404, "no such route")]
    [InlineData("GET", "runs/none/events", 404, "no run")]
    [InlineData("GET", "runs/none/results.zip", 404, "no run")]
    [InlineData("GET", "runs/none/results.zip?format=xlsx", 400, "csv or parquet")]
    [InlineData("PUT", "runs", 405, "GET, POST")]
    [InlineData("POST", "runs?tiles=0", 400, "from 1 to")]
    [InlineData("POST", "runs?tiles=many", 400, "tiles")]
    [InlineData("POST", "runs?checkpoint_seconds=NaN", 400, "above 0")]
    [InlineData("POST", "runs?checkpoint-seconds=5", 400, "checkpoint_seconds")]
    [InlineData("POST", "runs?extends=none", 404, "no run")]
    public async Task A_wrong_route_or_option_gets_a_problem(string method, string path, int status, string hint)
    {
        using var request = new HttpRequestMessage(HttpMethod.Parse(method), path) { Content = new StringContent(Quick) };

        Assert.Contains(
            hint, await ProblemOf(await node.Http.SendAsync(request, Cancellation), (HttpStatusCode)status), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("application/toml", "")]
    [InlineData("application/json", "{\"model\": \"deme\"}")]
    [InlineData("not a type", "\0\u0001\u0002")]
    [InlineData("multipart/form-data", "model = \"deme\"")]
    [InlineData("multipart/form-data; boundary=b", "model = \"deme\"")]
    [InlineData("multipart/form-data; boundary=b", "--b\r\n\r\nmodel = \"deme\"\r\n--b--\r\n")]
    [InlineData("multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=other\r\n\r\nx\r\n--b--\r\n")]
    [InlineData("multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=experiment\r\n\r\nmodel = \"deme\"")]
    public async Task A_malformed_body_gets_400(string type, string body)
    {
        using var content = new StringContent(body, (MediaTypeHeaderValue?)null);
        content.Headers.TryAddWithoutValidation("Content-Type", type);

        await ProblemOf(await node.Http.PostAsync("runs", content, Cancellation), HttpStatusCode.BadRequest);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public async Task An_oversized_experiment_gets_413_and_the_node_keeps_working(bool inForm, bool chunked)
    {
        var text = new StringContent(new string('#', 3 * Limits.ExperimentBytes));
        using var request = new HttpRequestMessage(HttpMethod.Post, "runs")
        {
            Content = inForm ? new MultipartFormDataContent { { text, "experiment" } } : text,
            Headers = { TransferEncodingChunked = chunked },
        };

        var detail = await ProblemOf(await node.Http.SendAsync(request, Cancellation), HttpStatusCode.RequestEntityTooLarge);

        Assert.Contains("1 MB", detail, StringComparison.Ordinal);
        await node.CompleteAsync(Quick);
    }

    // Settings are only validated here. Nothing is bound.
    [Theory]
    [InlineData("http://0.0.0.0:8558", null, "needs a token")]
    [InlineData("http://[::]:8558", null, "needs a token")]
    [InlineData("http://node1.example:8558", null, "needs a token")]
    [InlineData("http://0.0.0.0:8558", "", "one word")]
    [InlineData("http://127.0.0.1:8558", "two secret words", "one word")]
    [InlineData("https://127.0.0.1:8558", null, "needs a certificate")]
    [InlineData("http://me:secret@127.0.0.1:8558", null, "no user name")]
    public void Unsafe_settings_are_refused(string url, string? token, string hint)
    {
        var message = Assert.Throws<BadInputException>(new WebSettings(new Uri(url), token, false, null).Validate).Message;

        Assert.Contains(hint, message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("health/live")]
    [InlineData("health/ready")]
    public async Task Probes_answer_HEAD_without_a_token(string path)
    {
        await using var guarded = await node.ServeAsync(Token);

        Assert.Equal(HttpStatusCode.OK, (await SendAsync(HttpMethod.Head, new Uri(guarded.Url, path))).StatusCode);
    }

    [Fact]
    public async Task A_port_in_use_is_named()
    {
        var error = await Assert.ThrowsAsync<IOException>(() => node.ServeAsync(null, port: node.Url.Port));

        Assert.Contains($"{node.Url}: the port is in use", error.Message, StringComparison.Ordinal);
    }

    private async Task<HttpResponseMessage> SendAsync(HttpMethod method, Uri url, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, url) { Content = method == HttpMethod.Post ? new StringContent(Quick) : null };
        foreach (var (name, value) in headers)
            request.Headers.TryAddWithoutValidation(name, value);
        return await node.Http.SendAsync(request, Cancellation);
    }
}
