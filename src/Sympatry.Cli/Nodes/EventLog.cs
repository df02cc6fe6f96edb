using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sympatry.Cluster.Hosting;

namespace Sympatry.Cli.Nodes;

/// <summary>Writes one line an event to standard error, as text or as JSON.</summary>
/// <param name="Node">Which of <c>cluster</c>'s nodes the events are from.</param>
internal sealed record EventLog(bool Json, string? Node = null)
{
    /// <summary>Reads a line of JSON back. Anything else, such as the runtime's last words, becomes a warning.</summary>
    public static NodeEvent Parse(string line)
    {
        try
        {
            if (JsonNode.Parse(line) is JsonObject entry && entry["time"] is { } time)
                return new((DateTimeOffset)time, (string?)entry["level"] == "warning", $"{entry["event"]}", $"{entry["message"]}");
        }
        catch (JsonException)
        {
        }
        return new NodeEvent(DateTimeOffset.UtcNow, IsWarning: true, "output", line);
    }

    public void Note(string kind, string message) => Write(new NodeEvent(DateTimeOffset.UtcNow, IsWarning: false, kind, message));

    public void Warn(string kind, string message) => Write(new NodeEvent(DateTimeOffset.UtcNow, IsWarning: true, kind, message));

    public void Write(NodeEvent happened) => Console.Error.WriteLine(Format(happened));

    public string Format(NodeEvent happened)
    {
        var time = happened.At.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
        var level = happened.IsWarning ? "warning" : "info";
        var prefix = Node is null ? "" : $"[{Node}] ";
        if (!Json)
            return $"{prefix}{time} {level,-7} {happened.Kind}: {string.Concat(happened.Message.Select(Escape))}";
        var entry = new JsonObject { ["time"] = time, ["level"] = level, ["event"] = happened.Kind, ["message"] = happened.Message };
        if (Node is not null)
            entry["node"] = Node;
        return entry.ToJsonString();
    }

    // A run's name could otherwise forge a line, or steer the terminal.
    private static string Escape(char letter) => char.GetUnicodeCategory(letter)
        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator
        ? $"\\u{(int)letter:x4}"
        : letter.ToString();
}
