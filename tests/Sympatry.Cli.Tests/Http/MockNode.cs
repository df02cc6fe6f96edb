using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Sympatry.Cli.Tests.Http;

/// <summary>A loopback server that misbehaves as a test tells it to.</summary>
internal sealed class MockNode(WebApplication application) : IAsyncDisposable
{
    public Uri Url { get; } = new(application.Urls.First());

    public static async Task<MockNode> StartAsync(RequestDelegate answer)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        var application = builder.Build();
        application.Run(answer);
        await application.StartAsync(ServedNode.Cancellation);
        return new MockNode(application);
    }

    /// <summary>One that drops every connection.</summary>
    public static Task<MockNode> StartBrokenAsync() => StartAsync(context =>
    {
        context.Abort();
        return Task.CompletedTask;
    });

    public ValueTask DisposeAsync() => application.DisposeAsync();
}
