using Sympatry.Cluster;
using Sympatry.Experiments;
using Sympatry.Web.Api;

namespace Sympatry.Web.Monitoring;

internal sealed record Health(string Status);

internal sealed record About(string Version, bool TokenRequired);

/// <summary>What a node says about itself.</summary>
internal sealed class NodeRoutes(ClusterClient cluster, WebSettings settings)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/health/live", () => new Health("live")).AllowAnonymous()
            .Named("live", "Answers while the process does.");
        routes.MapGet("/health/ready", ReadyAsync).AllowAnonymous()
            .Named("ready", "200 while the node has a coordinator and a database, and otherwise 503 with the reason.", 503);

        // Some load balancers, and wget --spider, probe with HEAD.
        routes.MapMethods("/health/live", [HttpMethods.Head], () => new Health("live")).AllowAnonymous().ExcludeFromDescription();
        routes.MapMethods("/health/ready", [HttpMethods.Head], ReadyAsync).AllowAnonymous().ExcludeFromDescription();
        routes.MapGet("/about", () => new About(Product.Version, settings.Token is not null)).AllowAnonymous()
            .Named("about", "The version, and whether a token is needed.");
        routes.MapGet("/metrics", SendMetricsAsync).Produces<string>(contentType: "text/plain")
            .Named("metrics", "Metrics for Prometheus.");
    }

    private async Task<Health> ReadyAsync(CancellationToken cancellation) => await cluster.WhyNotReadyAsync(cancellation) is { } reason
        ? throw new RefusedException(StatusCodes.Status503ServiceUnavailable, reason)
        : new Health("ready");

    private async Task SendMetricsAsync(HttpResponse response, CancellationToken cancellation)
    {
        var registry = NodeMetrics.Collect(cluster, await cluster.StatusAsync(cancellation));
        response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        await registry.CollectAndExportAsTextAsync(response.Body, cancellation);
    }
}
