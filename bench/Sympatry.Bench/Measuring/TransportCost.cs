using System.Diagnostics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Membership;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Storage;
using Sympatry.Simulator.Large;

namespace Sympatry.Bench.Measuring;

/// <summary>
/// What remoting under TLS costs the coordinator's node. Another process sends this one batches of reports, and gets an order for each
/// report. One batch is under way at a time, so each pays for waking the threads, which a busy coordinator would seldom do.
/// </summary>
internal static class TransportCost
{
    /// <summary>The first argument of the other process.</summary>
    public const string ReporterCommand = "reporter";

    private const string CertificateFile = "certificate.pfx";
    private const int FullBatch = 16;
    private const int ExchangesInSample = 500;
    private const int Samples = 15;

    // The coordinator's side receives one message and sends one.
    private const int MessagesInExchange = 2;

    // The runtime recompiles the code that is used most in the background, which would be counted.
    private static readonly TimeSpan WarmUpTime = TimeSpan.FromSeconds(6);

    /// <summary>Medians of this process's processor time, over samples that take turns with one report and with a full batch.</summary>
    public static MessageCost Measure(string folder)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=bench", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllBytes(Path.Combine(folder, CertificateFile), certificate.Export(X509ContentType.Pkcs12));
        using var node = NewNode(folder, Launcher.FreePort());
        using var system = ActorSystems.Create(node);
        var coordinator = system.ActorOf(Props.Create(() => new Answerer()));
        var seat = system.ActorOf(Props.Create(() => new Seat(coordinator)));
        var address = seat.Path.ToStringWithAddress(Akka.Cluster.Cluster.Get(system).SelfAddress);
        using var reporter = new ChildProcess(Environment.ProcessPath!, $"{ReporterCommand} {Launcher.FreePort()} {address}", folder);

        double MicrosecondsForMessage(int items)
        {
            var order = new Sample(items, new TaskCompletionSource<TimeSpan>());
            coordinator.Tell(order);
            var used = order.Done.Task.WaitAsync(TimeSpan.FromMinutes(1)).GetAwaiter().GetResult();
            return used.TotalMicroseconds / (ExchangesInSample * MessagesInExchange);
        }

        (double Single, double Full) SampleBoth() => (MicrosecondsForMessage(1), MicrosecondsForMessage(FullBatch));

        SampleBoth();
        var warmingUp = Stopwatch.StartNew();
        while (warmingUp.Elapsed < WarmUpTime)
            SampleBoth();
        var samples = Enumerable.Range(0, Samples).Select(_ => SampleBoth()).ToList();
        return new MessageCost(
            TimeSpan.FromMicroseconds(Comparison.Median(samples.Select(sample => sample.Single))),
            TimeSpan.FromMicroseconds(Comparison.Median(samples.Select(sample => (sample.Full - sample.Single) / (FullBatch - 1)))));
    }

    /// <summary>The other process, in the same folder. It runs until it is killed.</summary>
    public static void RunReporter(int port, string coordinatorAddress)
    {
        using var node = NewNode(Environment.CurrentDirectory, port);
        using var system = ActorSystems.Create(node);
        var coordinator = system.ActorSelection(coordinatorAddress).ResolveOne(TimeSpan.FromMinutes(1)).GetAwaiter().GetResult();
        system.ActorOf(Props.Create(() => new Reporter(coordinator)), NodeAgent.Name);
        system.WhenTerminated.Wait();
    }

    private static NodeRuntime NewNode(string folder, int port)
    {
        var certificate = X509CertificateLoader.LoadPkcs12FromFile(Path.Combine(folder, CertificateFile), password: null);
        return new(new NodeSettings(DatabaseLocation.Sqlite(Path.Combine(folder, "unused.db")), Threads: 1, MemoryBytes: 1, new([]))
        {
            Network = new NodeNetwork(new HostPort("127.0.0.1", port), Seeds: [], certificate, Insecure: false),
        });
    }

    private sealed record Sample(int Items, TaskCompletionSource<TimeSpan> Done);

    /// <summary>A coordinator's mail passes through its seat.</summary>
    private sealed class Seat : ReceiveActor
    {
        public Seat(IActorRef coordinator) => ReceiveAny(coordinator.Forward);
    }

    /// <summary>The reporter sends as many reports as it last got orders, so this side sets the size.</summary>
    private sealed class Answerer : ReceiveActor
    {
        private ActorSelection? agent;
        private PartId? part;
        private Sample? sample;
        private TimeSpan usedBefore;
        private int exchanges;

        public Answerer()
        {
            Receive<Sample>(next =>
            {
                sample = next;
                exchanges = 0;
                Answer();
            });
            Receive<ReportBatch>(batch =>
            {
                agent ??= Context.ActorSelection(Sender.Path);
                part = batch.Reports[0].From;
                Answer();
            });
        }

        private void Answer()
        {
            if (sample is null || part is null)
                return;
            if (exchanges == 0)
                usedBefore = Environment.CpuUsage.TotalTime;
            if (exchanges == ExchangesInSample)
            {
                sample.Done.SetResult(Environment.CpuUsage.TotalTime - usedBefore);
                return;
            }
            exchanges++;

            // A start is the largest order.
            var start = new StartPart(part, Reporter.Job, ReportPace.Fastest);
            agent!.Tell(new OrderBatch(part.Node, [.. Enumerable.Repeat(start, sample.Items)]), Self);
        }
    }

    private sealed class Reporter : ReceiveActor
    {
        private const string RunId = "0123456789ab";

        public Reporter(IActorRef coordinator)
        {
            var report = new PartReport(Job.PartIds()[0], RunId, Job, new JobProgress(0, 1, 0, 1), new JobEnd([0], [], null), null);
            coordinator.Tell(new ReportBatch([report]), Self);
            Receive<OrderBatch>(batch => coordinator.Tell(new ReportBatch([.. Enumerable.Repeat(report, batch.Orders.Length)]), Self));
        }

        public static JobSpec Job { get; } = new(
            $"{RunId}-16000", RunId, RunId, First: 0, Count: 1,
            [new(new NodeId("node1000.cluster.example:4053", Uid: 1), Threads: 1, Parts: 1, MemoryBytes: 1)], CheckpointSeconds: 30);
    }
}
