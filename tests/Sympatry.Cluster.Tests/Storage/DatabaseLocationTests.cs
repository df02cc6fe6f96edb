using Npgsql;
using Sympatry.Cluster.Storage;
using Sympatry.Experiments;

namespace Sympatry.Cluster.Tests.Storage;

public sealed class DatabaseLocationTests
{
    [Fact]
    public void A_password_reaches_the_driver_whole_and_is_never_shown()
    {
        var location = DatabaseLocation.Parse("postgres://ann:se%40cr;et@127.0.0.1/lab?sslmode=verify-full");
        var settings = new NpgsqlConnectionStringBuilder(location.ConnectionString);
        Assert.Equal(("ann", "se@cr;et", SslMode.VerifyFull), (settings.Username, settings.Password, settings.SslMode));
        Assert.Equal("postgres://ann@127.0.0.1:5432/lab", location.ToString());
    }

    [Theory]
    [InlineData("mysql://ann:secret@127.0.0.1/lab")]
    [InlineData("postgres://ann:secret@127.0.0.1")]
    [InlineData("postgres:/ann:secret@127.0.0.1/lab")]
    [InlineData("postgres://ann:secret@127.0.0.1/lab?sslmode=secret")]
    [InlineData("Host=127.0.0.1;Password=secret")]
    public void A_malformed_location_is_refused_without_being_repeated(string text) =>
        Assert.DoesNotContain(
            "secret", Assert.Throws<BadInputException>(() => DatabaseLocation.Parse(text)).Message, StringComparison.Ordinal);
}
