using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Sympatry.Cli.Nodes;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cluster.Hosting;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>A mistaken option is tried with <c>--check</c>, so that a broken guard still opens no socket.</summary>
public sealed class NodeOptionTests : IDisposable
{
    private const string Database = "postgres://lab:hunter2@db/runs";
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task With_no_options_everything_is_on_loopback()
    {
        var plan = (await workspace.RunAsync("node", "--check")).Succeeded().Output;

        Assert.Matches(@"at 127\.0\.0\.1:4053, .* on .*sympatry\.db\. HTTP at http://127\.0\.0\.1:8558/, without a token", plan);
        Assert.Empty(Directory.GetFileSystemEntries(workspace.Folder));
    }

    [Fact]
    public async Task A_flag_beats_a_variable_which_beats_the_file_whose_paths_start_beside_it()
    {
        workspace.Write(
            "etc/node.toml", "Threads = 1\nmemory = '1GB'\naddress = 'localhost:1'\ndatabase = 'runs.db'\ntoken_file = 'token'");
        workspace.Write("etc/token", "hunter2\n");
        workspace.Environment["SYMPATRY_CONFIG"] = "etc/node.toml";
        (workspace.Environment["SYMPATRY_THREADS"], workspace.Environment["SYMPATRY_MEMORY"]) = ("2", "2g");

        var plan = (await workspace.RunAsync("node", "--check", "--threads", "3")).Succeeded().Output;

        Assert.Matches(@"at localhost:1, with 3 threads and 2 GB, on .*etc.runs\.db\. .* with a token", plan);
    }

    [Theory]
    [InlineData("--threads 0", "--threads: 'threads' is 0, but it must be a whole number from 1 to")]
    [InlineData("--memory 4096", "--memory: 'memory' is 4096, but it must be a size")]
    [InlineData("--address node1", "--address: 'address' is 'node1', but it must be HOST:PORT")]
    [InlineData("--address 0.0.0.0:4053", "Give the interface to --bind")]
    [InlineData("--join 127.0.0.1:4053,4054", "--join: 'join' is 4054, but it must be HOST:PORT")]
    [InlineData("--bind 0.0.0.0", "0.0.0.0:4053 can be reached from other machines, so the node needs --certificate")]
    [InlineData($"--address node1:4053 --database {Database}", "node1:4053 can be reached from other machines")]
    [InlineData("--address node1:4053 --insecure", "--database: a SQLite file serves one machine")]
    [InlineData("--join node1:4053", "--database: a SQLite file serves one machine")]
    [InlineData("--database missing/runs.db", "--database: there is no folder")]
    [InlineData("--database mysql://lab:hunter2@db/runs", "--database: The database URL must look like")]
    [InlineData("--http http://0.0.0.0:8558", "so it needs a token")]
    [InlineData("--http https://localhost:8558 --token hunter2", "needs a certificate")]
    [InlineData("--certificate missing.pem", "missing.pem: there is no such file")]
    [InlineData("--log-format xml", "must be text or json")]
    public async Task A_bad_option_is_named_and_no_secret_is_repeated(string options, string expected)
    {
        var message = (await workspace.RunAsync(["node", "--check", .. options.Split(' ')])).Refused();

        Assert.Contains(expected, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Theory]
    [InlineData("thread = 2", "node.toml:2: unknown key 'thread'. Did you mean 'threads'?")]
    [InlineData("token-file = 'x'", "node.toml:2: unknown key 'token-file'. Did you mean 'token_file'?")]
    [InlineData("insecure = 'perhaps'", "node.toml:2: 'insecure' is 'perhaps', but it must be true or false.")]
    [InlineData("token = hunter2", "node.toml:2: this line is not TOML, or repeats a key. Write key = value, with text in double quotes.")]
    [InlineData($"database = ['{Database}']", "node.toml:2: 'database' must be one value.")]
    public async Task A_fault_in_the_file_is_reported_at_its_line(string line, string expected)
    {
        workspace.Write("node.toml", $"# A node\r\n{line}\r\n");
        Assert.Equal(expected, (await workspace.RunAsync("node", "--check", "--config", "node.toml")).Refused());
    }

    [Theory]
    [InlineData("node", "--address", "--http")]
    [InlineData("node", "--http", "--address")]
    [InlineData("cluster", "--http", null)]
    public async Task A_port_in_use_is_refused_before_anything_is_written(string command, string option, string? other)
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();
        string[] free = other is null ? [] : [other, $"127.0.0.1:{FreePorts.Take()}"];

        var message = (await workspace.RunAsync([command, option, $"{taken.LocalEndpoint}", .. free])).Refused();

        Assert.StartsWith($"{option}: cannot listen on {taken.LocalEndpoint}, as the port is in use", message);
        Assert.Empty(Directory.GetFileSystemEntries(workspace.Folder));
    }

    [Fact]
    public void A_user_s_text_cannot_break_a_line_of_the_log()
    {
        var happened = new NodeEvent(DateTimeOffset.UnixEpoch, IsWarning: true, "run-failed", "a\nb\u001b[2J\u202e é");

        Assert.Equal(@"1970-01-01T00:00:00.000Z warning run-failed: a\u000ab\u001b[2J\u202e é", new EventLog(Json: false).Format(happened));
        var json = new EventLog(Json: true).Format(happened);
        Assert.DoesNotContain(json, char.IsControl);
        Assert.Equal("run-failed", JsonElement.Parse(json).GetProperty("event").GetString());
        Assert.Equal(happened, EventLog.Parse(json));
    }
}
