using System.CommandLine;
using System.Net;
using Sympatry.Cli.Nodes;
using Sympatry.Cli.Options;

namespace Sympatry.Cli.Commands;

internal static class CredentialsCommand
{
    public static Command Create()
    {
        var folder = new Option<string>("--out")
        {
            Description = "The folder for the files",
            HelpName = "DIR",
            DefaultValueFactory = _ => "credentials",
        };
        var hosts = new Option<string[]>("--host")
        {
            Description = "What browsers will call the nodes over https, with commas or repeated. Default: this machine's name",
            HelpName = "NAME",
        };
        var command = new Command("credentials", "Make a cluster's token and certificate.") { folder, hosts };
        command.SetAction(parsed =>
        {
            var into = parsed.GetRequiredValue(folder);
            var names = parsed.GetValue(hosts) is { Length: > 0 } given ? given : [Dns.GetHostName()];
            Credentials.Create(
                into, names.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)));
            Console.Out.WriteLine($"""
                {Path.Combine(into, Credentials.TokenFile)}       secret: --token-file, for every node and client
                {Path.Combine(into, Credentials.NodeFile)}    secret: --certificate, for every node
                {Path.Combine(into, Credentials.PublicFile)}  public: --certificate, for clients that use https
                """);
        });
        return command.WithExamples("sympatry credentials", "sympatry credentials --out /etc/sympatry --host node1,node2,node3");
    }
}
