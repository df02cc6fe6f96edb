using Sympatry.Cluster.Hosting;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Status;
using Sympatry.Cluster.Storage;

namespace Sympatry.Cluster.Coordination;

/// <summary>
/// The coordinator of one term. It answers requests, loads runs and keeps the journal's state, and leaves decisions on jobs to
/// <see cref="JobSupervisor"/>. It has no actor, clock, thread or database: all of those are its host's.
/// </summary>
internal sealed class Coordinator
{
    private static readonly TimeSpan UnloadFinishedRunAfter = TimeSpan.FromMinutes(2);

    private readonly ICoordinatorHost host;
    private readonly NodeId ownNode;
    private readonly NodeLog log;
    private readonly string? takeOverCause;
    private readonly RunRegistry registry;
    private readonly JobSupervisor supervisor;

    // These are all by run id.
    private readonly Dictionary<string, List<WaitingRequest>> waitingForLoad = [];
    private readonly Dictionary<string, Guid> deletionTickets = [];
    private readonly HashSet<string> beingPurged = [];
    private readonly HashSet<string> inheritedRuns = [];

    /// <param name="jobIdPrefix">No other coordinator's may begin with it.</param>
    /// <param name="takeOverCause">Null if the coordinator before handed over in good order.</param>
    public Coordinator(ICoordinatorHost host, NodeId ownNode, string jobIdPrefix, TimeSpan tickInterval, NodeLog log, string? takeOverCause)
    {
        this.host = host;
        this.ownNode = ownNode;
        this.log = log;
        this.takeOverCause = takeOverCause;
        registry = new RunRegistry { Epoch = host.Date - Now };
        supervisor = new JobSupervisor(registry, jobIdPrefix, tickInterval, host.Post, Record);
    }

    private TimeSpan Now => host.Now;

    public void Replay(RunEvent runEvent) => registry.Apply(runEvent);

    /// <summary>Call once the whole journal has been replayed.</summary>
    public void TakeOver()
    {
        ReadMembers();
        log.Note("coordinating", "This node now coordinates the cluster.");
        foreach (var entry in registry.Journal.Runs.Values.Where(entry => !entry.IsOver))
        {
            inheritedRuns.Add(entry.Id);
            StartLoading(entry);
        }
    }

    public void OnMembersChanged()
    {
        ReadMembers();
        supervisor.ScheduleSoon(Now);
    }

    public NodeReportAck OnNodeReport(NodeReport report)
    {
        var mayLeave = !report.Accepting && !supervisor.HasJobOn(report.Node);
        var acceptingChanged = supervisor.OnReport(report);
        if (acceptingChanged)
            supervisor.ScheduleSoon(Now);
        return new NodeReportAck(ownNode, mayLeave, supervisor.PaceFor(report));
    }

    public void OnPartReports(ReportBatch batch)
    {
        foreach (var report in batch.Reports)
            supervisor.OnReport(report, Now);
        var ended = batch.Reports.Count(report => report.EndsJob);
        if (ended > 0)
            supervisor.ScheduleSoon(Now, changes: ended);
    }

    public void OnTick()
    {
        ReadMembers();
        supervisor.OnTick(Now);
        foreach (var (id, run) in registry.Loaded)
            log.DescribeStall(id, run.Stall);
        UnloadFinishedRuns();
        // A load that met a database outage is tried again here.
        foreach (var entry in registry.Journal.Runs.Values.Where(entry => entry.IsActive && !registry.Loaded.ContainsKey(entry.Id)))
            StartLoading(entry);
        foreach (var deleted in registry.Journal.Purgeable.Where(deleted => !beingPurged.Contains(deleted.Id)))
            StartPurge(deleted);
        supervisor.ScheduleIfDue(Now);
    }

    public void OnLoadFinished(string id, LoadedRun? run, Exception? error)
    {
        waitingForLoad.Remove(id, out var waiting);
        // If the run was deleted meanwhile, or the database is away, those who wait get no reply and ask again.
        if (registry.Journal.Runs.TryGetValue(id, out var entry) && error is not StorageException)
            FinishLoading(entry, run, error, waiting!);
        supervisor.Schedule(Now);
    }

    public void OnPurged(string id)
    {
        beingPurged.Remove(id);
        Record(new Purged(id));
        supervisor.Schedule(Now);
    }

    /// <param name="asker">Comes back with the reply.</param>
    public void OnRequest(object asker, IRequest request)
    {
        switch (request)
        {
            case GetOverview overview:
                host.Reply(asker, new Overview(ownNode, supervisor.Nodes, registry.Statuses(overview.AllRuns, Now)));
                break;
            case SubmitRun submit:
                host.Reply(asker, Submit(submit));
                break;
            case ControlRun { Command: RunCommand.Delete } deletion:
                host.Reply(asker, Delete(deletion));
                break;
            case IRunRequest runRequest:
                AnswerOnceLoaded(asker, runRequest);
                break;
        }
        if (request is ControlRun)
            supervisor.Schedule(Now);
    }

    private static Refused NoSuchRun(string id) => new(NotFound: true, $"There is no run '{id}'.");

    private IWireMessage Submit(SubmitRun submit)
    {
        if (registry.Journal.Unpurged.ContainsKey(submit.Id))
            return new Refused(NotFound: false, $"Run '{submit.Id}' has just been deleted.");
        if (!registry.Journal.Runs.ContainsKey(submit.Id))
        {
            var submitted = registry.Submission(submit);
            if (registry.ReplacedBy(submitted) is { } replaced && registry.Loaded.TryGetValue(replaced.Id, out var run))
                supervisor.Abandon(run);
            Record(submitted);
            StartLoading(registry.Journal.Runs[submit.Id]);
        }
        return registry.Describe(registry.Journal.Runs[submit.Id], preview: false, Now);
    }

    private IWireMessage Delete(ControlRun deletion)
    {
        var isRepeat = deletionTickets.GetValueOrDefault(deletion.Id) == deletion.Ticket;
        if (isRepeat && registry.Journal.Unpurged.Values.FirstOrDefault(run => run.ShownId == deletion.Id) is { } deleted)
            return registry.Describe(deleted, preview: false, Now);
        if (registry.Journal.Find(deletion.Id) is not { } entry)
            return NoSuchRun(deletion.Id);

        deletionTickets[deletion.Id] = deletion.Ticket;
        if (registry.Loaded.TryGetValue(entry.Id, out var run))
            supervisor.Abandon(run);
        Record(new Deleted(entry.Id));
        return registry.Describe(entry, preview: false, Now);
    }

    private void AnswerOnceLoaded(object asker, IRunRequest request)
    {
        if (registry.Journal.Find(request.Id) is not { } entry)
        {
            host.Reply(asker, NoSuchRun(request.Id));
        }
        else if (registry.Loaded.ContainsKey(entry.Id))
        {
            host.Reply(asker, Answer(request));
        }
        else
        {
            StartLoading(entry);
            waitingForLoad[entry.Id].Add(new WaitingRequest(asker, request));
        }
    }

    private IWireMessage Answer(IRunRequest request)
    {
        var entry = registry.Journal.Find(request.Id)!;
        // This is null if the run's records could not be loaded.
        var run = registry.Loaded.GetValueOrDefault(entry.Id);
        var preview = request is DescribeRun { Preview: true };
        run?.AskedAt = Now;
        if (preview)
            run?.WatchedAt = Now;
        if (request is RedoSimulation redo)
            run?.Backlog.Redo(redo.Simulation);
        // Damaged records leave a run that had got through all its simulations short of some, and it computes them again.
        if (entry.HasRunItsCourse && run is { IsSettled: false })
            Record(registry.StateChange(entry.Id, RunState.Queued));
        if (request is ControlRun control)
        {
            if (entry.After(control.Command) is not { } state)
                return new Refused(NotFound: false, "Cannot " + $"{control.Command} a run that is {entry.State}.".ToLowerInvariant());
            ChangeState(entry, state, control.Options ?? entry.Options);
            if (control.Command == RunCommand.Conclude && !entry.IsConcluded)
                Record(new Concluded(entry.Id));
        }
        return registry.Describe(registry.Journal.Runs[entry.Id], preview, Now);
    }

    private void ChangeState(RunEntry entry, RunState state, RunOptions options)
    {
        var change = registry.StateChange(entry.Id, state) with { Options = options };
        if (state != entry.State || options != entry.Options)
            Record(change);
        var isResumed = state == RunState.Queued && !entry.IsActive;
        if (isResumed)
        {
            registry.Loaded.GetValueOrDefault(entry.Id)?.ForgetFailures();
            Record(new Restarted(entry.Id, change.Progress, Cause: null));
        }
    }

    private void StartLoading(RunEntry entry)
    {
        var isNew = waitingForLoad.TryAdd(entry.Id, []);
        if (isNew)
            host.Load(entry);
    }

    private void FinishLoading(RunEntry entry, LoadedRun? run, Exception? error, List<WaitingRequest> waiting)
    {
        if (run is not null)
        {
            registry.Loaded[entry.Id] = run;
            run.AskedAt = Now;
            if (inheritedRuns.Remove(entry.Id))
                ResumeInherited(entry, run);
        }
        else if (!entry.IsOver)
        {
            Record(registry.StateChange(entry.Id, RunState.Failed, error!.Message));
        }
        foreach (var (asker, request) in waiting)
            host.Reply(asker, Answer(request));
    }

    private void ResumeInherited(RunEntry entry, LoadedRun run)
    {
        if (host.MayHaveRunningJobs)
            run.InheritedAt = Now;
        if (entry.State == RunState.Running && takeOverCause is not null && !run.IsSettled)
        {
            run.LostUnknownJobs = true;
            Record(new Restarted(entry.Id, run.StoredProgress, takeOverCause));
        }
    }

    private void UnloadFinishedRuns()
    {
        foreach (var (id, run) in registry.Loaded.ToList())
        {
            if (registry.Journal.Runs[id].IsOver && run.Jobs.Count == 0 && Now - run.AskedAt > UnloadFinishedRunAfter)
                registry.Loaded.Remove(id);
        }
    }

    private void StartPurge(RunEntry deleted)
    {
        var recordsId = deleted.Submission.RecordsId;
        var recordsAreShared = registry.Journal.Runs.Values.Any(entry => entry.Submission.RecordsId == recordsId);
        beingPurged.Add(deleted.Id);
        host.Purge(new PurgeOrder(deleted.Id, recordsAreShared ? null : recordsId));
    }

    private void ReadMembers()
    {
        var members = host.ReadMembers();
        supervisor.SetMembers(members.All, members.Usable);
    }

    private void Record(RunEvent undated)
    {
        var runEvent = undated with { At = host.Date };
        registry.Apply(runEvent);
        host.Persist(runEvent);
        log.Describe(runEvent);
    }

    private sealed record WaitingRequest(object Asker, IRunRequest Request);
}
