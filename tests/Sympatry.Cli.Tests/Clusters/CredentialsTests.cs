using System.Runtime.Versioning;
using System.Security.Cryptography.X509Certificates;
using Sympatry.Cli.Tests.Harness;
using Sympatry.Cli.Tests.Running;

namespace Sympatry.Cli.Tests.Clusters;

public sealed class CredentialsTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public async Task Secrets_are_for_their_owner_alone_and_are_never_overwritten()
    {
        var made = (await workspace.RunAsync("credentials", "--out", "keys")).Succeeded();
        var before = workspace.Hashes("keys");

        Assert.All(["keys/token", "keys/node.pem"],
            file => Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(workspace.PathOf(file))));
        Assert.DoesNotContain(workspace.Read("keys/token").Trim(), made.Output);
        Assert.Contains("exists", (await workspace.RunAsync("credentials", "--out", "keys")).Refused());
        Assert.Equal(before, workspace.Hashes("keys"));
    }

    [Fact]
    public async Task The_public_part_names_the_hosts_and_cannot_start_a_node()
    {
        (await workspace.RunAsync("credentials", "--host", "node1.lab.example,10.0.0.7", "--host", "*.pool.example")).Succeeded();

        using var certificate = X509Certificate2.CreateFromPem(workspace.Read("credentials/public.pem"));
        Assert.All(["node1.lab.example", "10.0.0.7", "c7.pool.example", "localhost"],
            host => Assert.True(certificate.MatchesHostname(host), host));
        Assert.False(certificate.MatchesHostname("node2.lab.example"));
        Assert.Contains(
            "A node needs node.pem", (await workspace.RunAsync("node", "--check", "--certificate", "credentials/public.pem")).Refused());
    }

    [Fact]
    public async Task A_bad_host_name_writes_nothing()
    {
        Assert.Contains("with no port", (await workspace.RunAsync("credentials", "--host", "node1:8558")).Refused());
        Assert.Empty(Directory.GetFileSystemEntries(workspace.Folder));
    }
}
