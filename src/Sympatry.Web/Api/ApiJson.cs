using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sympatry.Web.Api;

/// <summary>The API's JSON, for the server and the client alike.</summary>
internal static class ApiJson
{
    public static JsonSerializerOptions Options { get; } = Configure(new JsonSerializerOptions());

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
        options.NumberHandling = JsonNumberHandling.Strict;
        options.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower));
        return options;
    }

    /// <summary>JSON has no NaN, so an undefined value is null.</summary>
    public static double? OrNull(this double number) => double.IsFinite(number) ? number : null;
}
