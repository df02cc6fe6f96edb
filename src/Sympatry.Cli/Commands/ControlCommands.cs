using System.CommandLine;
using Sympatry.Cli.Options;
using Sympatry.Cli.Remote;
using Sympatry.Cluster.Status;
using Sympatry.Web;

namespace Sympatry.Cli.Commands;

/// <summary>pause, resume, cancel and delete. The first three can be repeated without harm.</summary>
internal static class ControlCommands
{
    public static Command[] Create() =>
    [
        Create("pause", "Checkpoint a run on a cluster, and free its threads.", (client, id) => ControlAsync(client, id, RunCommand.Pause)),
        Create("resume", "Carry on with a paused or failed run.", (client, id) => ControlAsync(client, id, RunCommand.Resume)),
        Create("cancel", "Stop a run for good, keeping its results so far.", (client, id) => ControlAsync(client, id, RunCommand.Cancel)),
        Create("delete", "Remove a run and its results from the cluster.", DeleteAsync),
    ];

    private static Command Create(string name, string description, Func<ServerClient, string, Task<string>> act)
    {
        var run = new Argument<string>("RUN") { Description = "The run's id" };
        var command = new Command(name, description) { run };
        var server = new ServerOptions();
        server.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            using var client = server.Connect(parsed);
            Console.Out.WriteLine(await act(client, parsed.GetRequiredValue(run)));
        });
        return command.WithExamples($"sympatry {name} RUN", $"sympatry {name} RUN --server https://node1:8558,https://node2:8558");
    }

    private static async Task<string> ControlAsync(ServerClient client, string id, RunCommand command) =>
        StatusText.Brief(await client.ControlAsync(id, command, CancellationToken.None));

    private static async Task<string> DeleteAsync(ServerClient client, string id)
    {
        await client.DeleteAsync(id, CancellationToken.None);
        return $"{id} is deleted.";
    }
}
