using System.CommandLine;
using Sympatry.Cli.Nodes;
using Sympatry.Cli.Options;
using Sympatry.Cluster.Hosting;

namespace Sympatry.Cli.Commands;

internal static class NodeCommand
{
    public static Command Create()
    {
        var command = new Command("node", "Run one node of a cluster.");
        var options = new NodeOptions(command);
        options.AddNetwork(command);
        var check = new Option<bool>("--check") { Description = "Check the options and say what they come to, but start nothing" };
        var supervised = new Option<bool>(ChildNode.SupervisedOption) { Hidden = true };
        command.Options.Add(check);
        command.Options.Add(supervised);
        command.SetAction((parsed, _) => RunAsync(options, parsed, parsed.GetValue(check), parsed.GetValue(supervised)));
        return command.WithExamples(
            "sympatry node",
            "sympatry node --address 127.0.0.1:4054 --join 127.0.0.1:4053 --http http://127.0.0.1:8559",
            "sympatry node --config lab.toml --address node1:4053");
    }

    private static async Task<int> RunAsync(NodeOptions options, ParseResult parsed, bool check, bool supervised)
    {
        var settings = options.Gather(parsed);
        var plan = NodePlan.From(settings);
        if (check)
        {
            Console.Out.WriteLine($"{plan} HTTP at {plan.Web}, {(plan.Web.Token is null ? "without" : "with")} a token.");
            return ExitCodes.Done;
        }

        // A second node on one machine should start without being told where to serve.
        if (settings["http"] is null && !Ports.IsFree(plan.Web.Url.Host, plan.Web.Url.Port))
            plan = plan with { Web = plan.Web with { Url = new UriBuilder(plan.Web.Url) { Port = 0 }.Uri } };
        return await NodeService.RunAsync(plan, supervised);
    }
}
