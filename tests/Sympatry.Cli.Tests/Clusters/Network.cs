using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using Sympatry.Cli.Tests.Harness;

namespace Sympatry.Cli.Tests.Clusters;

/// <summary>A bridge with a network namespace for each node. It is built inside the empty namespace that tests/faults makes.</summary>
internal sealed class Network : IDisposable
{
    /// <summary>Where the tests and the database are.</summary>
    public const string Hub = "10.77.0.1";

    private const string Bridge = "sympatry";
    private readonly Dictionary<TestNode, string> namespaces = [];

    public Network()
    {
        var addresses = NetworkInterface.GetAllNetworkInterfaces().SelectMany(each => each.GetIPProperties().UnicastAddresses);
        Assert.SkipUnless(
            Environment.IsPrivilegedProcess && addresses.All(own => IPAddress.IsLoopback(own.Address)),
            "Partitions need the network namespace that tests/faults makes when it is run as root.");
        Ip($"link add {Bridge} type bridge", $"address add {Hub}/24 dev {Bridge}", $"link set {Bridge} up");
    }

    public TestNode AddNode(Workspace workspace, string[] options)
    {
        var number = namespaces.Count + 2;
        var (name, host) = ($"sympatry-{Environment.ProcessId}-{number}", $"10.77.0.{number}");
        var node = new TestNode(workspace, options, host, ["ip", "netns", "exec", name]);
        Ip($"netns add {name}");
        namespaces[node] = name;
        Ip(
            $"link add veth{number} type veth peer name eth0 netns {name}", $"link set veth{number} master {Bridge} up",
            $"-n {name} address add {host}/24 dev eth0", $"-n {name} link set eth0 up", $"-n {name} link set lo up");
        return node;
    }

    /// <summary>Drops, without a word, every packet between the node and these others, and its database's too if asked.</summary>
    public void Cut(TestNode node, IEnumerable<TestNode> others, int? databasePort = null)
    {
        var hosts = string.Join(", ", others.Select(other => other.Url.Host));
        Ip($$"""
            netns exec {{namespaces[node]}} nft table ip cut {
                chain incoming { type filter hook input priority 0; ip saddr { {{hosts}} } drop; tcp sport {{databasePort ?? 0}} drop; };
                chain outgoing { type filter hook output priority 0; ip daddr { {{hosts}} } drop; tcp dport {{databasePort ?? 0}} drop; };
            }
            """.ReplaceLineEndings(" "));
    }

    public void Heal(TestNode node) => Ip($"netns exec {namespaces[node]} nft delete table ip cut");

    public void Dispose() => Ip([.. namespaces.Values.Select(name => $"netns delete {name}"), $"link delete {Bridge}"]);

    private static void Ip(params string[] commands)
    {
        foreach (var command in commands)
        {
            using var ip = Process.Start("ip", command);
            ip.WaitForExit();
            Assert.True(ip.ExitCode == 0, $"'ip {command}' failed.");
        }
    }
}
