using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Sympatry.Web.Guards;

/// <summary>Lets a browser GET one path from this node for a minute without the token, which must never stand in a URL.</summary>
internal sealed class DownloadTickets
{
    private const long LifetimeSeconds = 60;

    private readonly byte[] key = RandomNumberGenerator.GetBytes(32);

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeSeconds();

    public string Issue(string path) => Sign(path, Now + LifetimeSeconds);

    public bool Admit(HttpRequest request) =>
        HttpMethods.IsGet(request.Method)
        && request.Query["ticket"] is [{ } ticket]
        && long.TryParse(ticket.Split('.')[0], CultureInfo.InvariantCulture, out var expiry)
        && expiry >= Now
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(ticket), Encoding.UTF8.GetBytes(Sign(request.Path.Value!, expiry)));

    private string Sign(string path, long expiry) =>
        $"{expiry}.{Convert.ToHexStringLower(HMACSHA256.HashData(key, Encoding.UTF8.GetBytes($"{expiry} {path}")))}";
}
