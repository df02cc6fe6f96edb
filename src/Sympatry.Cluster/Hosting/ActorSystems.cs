using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.DistributedData;
using Akka.Pattern;
using Akka.Persistence.Sql;
using Akka.Remote.Transport.DotNetty;
using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Parts;

namespace Sympatry.Cluster.Hosting;

/// <summary>Builds a node's actor system. The embedded node and a cluster's node differ only in their transport.</summary>
internal static class ActorSystems
{
    public static ActorSystem Create(NodeRuntime node)
    {
        var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(Configure(node.Settings)));
        if (node.Settings.Network?.Certificate is { } own)
            setup = setup.And(MutualTls(own, node.Log));
        var system = ActorSystem.Create("sympatry", setup);
        new PluginServices(node.Log, node.Members).AddTo(system);
        if (node.Settings.Network is not null)
            GrowingFailureDetector.FollowSizeOf(system);
        if (node.Settings.AkkaLog)
            AkkaLogActor.Start(system, node.Settings.Log);
        return system;
    }

    public static void StartActors(ActorSystem system, NodeRuntime node)
    {
        // The singleton is on the oldest member, and a launcher outlives its workers.
        if (node.Settings.Network is not { Role: NodeRole.Worker })
        {
            var singleton = ClusterSingletonManagerSettings.Create(system);
            system.ActorOf(ClusterSingletonManager.Props(SingletonProps(node), PoisonPill.Instance, singleton), "coordinator");
        }
        node.Coordinator = system.ActorOf(
            ClusterSingletonProxy.Props("/user/coordinator", ClusterSingletonProxySettings.Create(system)), "to-coordinator");
        node.Region = PartSharding.StartRegion(system, Props.Create(() => new PartActor(node)));
        Func<bool> isAccepting = () => node.Accepting;
        node.Agent = system.ActorOf(
            Props.Create(() => new NodeAgent(
                node.Settings, node.Log, node.MemberHistory, node.Outages, node.Region, node.Coordinator, isAccepting)),
            NodeAgent.Name);
        node.System = system;
    }

    private static Props SingletonProps(NodeRuntime node)
    {
        Func<CoordinatorTerm, Props> coordinatorProps = term => Props.Create(() => new CoordinatorActor(node, term));
        if (node.Membership is { } membership)
            return Props.Create(() => new CoordinatorSeat(membership, node.Log, coordinatorProps));
        // The node of a run has its database to itself, so the stored term is its own for as long as it runs.
        return BackoffSupervisor.Props(Backoff.OnStop(
            coordinatorProps(new CoordinatorTerm(node.Members.Read().Term.Number, () => true)),
            childName: "actor",
            minBackoff: TimeSpan.FromSeconds(0.5),
            maxBackoff: TimeSpan.FromSeconds(3),
            randomFactor: 0.2,
            maxNrOfRetries: -1));
    }

    private static DotNettySslSetup MutualTls(X509Certificate2 own, NodeLog log) =>
        new(own, suppressValidation: false, requireMutualAuthentication: true, (presented, _, peer, _, _) =>
        {
            var pinned = presented is not null && presented.RawDataMemory.Span.SequenceEqual(own.RawDataMemory.Span);
            if (!pinned)
                log.Warn("certificate-refused", $"Refused a connection with {peer}, which does not have the cluster's certificate.");
            return pinned;
        });

    private static Config Configure(NodeSettings settings)
    {
        var text = $"""
            akka.loglevel = {(settings.AkkaLog ? "INFO" : "OFF")}
            akka.cluster.log-info = {(settings.AkkaLog ? "on" : "off")}
            akka.loggers = []
            akka.persistence.journal.sql.provider-name = {(settings.Database.IsSqlite ? "SQLite.MS" : "PostgreSQL.15")}
            akka.persistence.journal.sql.connection-string = {Quote(settings.Database.ConnectionString)}

            """;
        if (settings.Network is { } network)
        {
            text += $"""
                akka.remote.dot-netty.tcp.public-hostname = {Quote(network.Address.Host)}
                akka.remote.dot-netty.tcp.hostname = {Quote(network.Bound.Host.Trim('[', ']'))}
                akka.remote.dot-netty.tcp.port = {network.Address.Port}
                akka.remote.dot-netty.tcp.enable-ssl = {(network.Certificate is null ? "off" : "on")}
                """;
        }
        var isLaunched = settings.Network is { Role: not NodeRole.Standing };
        return ConfigurationFactory.ParseString(text)
            .WithFallback(isLaunched ? Resource("launched.conf") : Config.Empty)
            .WithFallback(Resource(settings.Network is null ? "embedded.conf" : "networked.conf"))
            .WithFallback(Resource("common.conf"))
            .WithFallback(SqlPersistence.DefaultConfiguration)
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig())
            .WithFallback(DistributedData.DefaultConfig());
    }

    // A HOCON string is a JSON string.
    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(text)}\"";

    private static Config Resource(string name)
    {
        using var reader = new StreamReader(typeof(ActorSystems).Assembly.GetManifestResourceStream(name)!);
        return ConfigurationFactory.ParseString(reader.ReadToEnd());
    }
}
