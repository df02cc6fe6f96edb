using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Scheduling;
using Sympatry.Cluster.Status;

namespace Sympatry.Cluster.Coordination;

/// <summary>
/// Starts jobs, follows their reports, and drops those that end or are lost. It has no actor, clock or database: time comes in as an
/// argument, and messages and events go out through the two callbacks.
/// </summary>
/// <param name="jobIdPrefix">Job ids begin with this, which tells this coordinator's jobs from those of an earlier one.</param>
/// <param name="post">Sends a message to a part. It may be lost.</param>
/// <param name="record">Applies an event to the <see cref="RunRegistry"/> at once, and journals it.</param>
internal sealed class JobSupervisor(
    RunRegistry registry, string jobIdPrefix, TimeSpan tickInterval, Action<IPartMessage> post, Action<RunEvent> record)
{
    // A round of scheduling looks at every job and node. Up to this many of each, a round follows every change.
    private const int MaxJobsToScheduleAtOnce = 200;

    // With more, a round waits for one change in so many. A change then costs the same in any cluster, and about 1% of threads wait.
    private const int JobsForEachChange = 50;

    private static readonly TimeSpan MaxTickGap = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PreviewTimeout = TimeSpan.FromSeconds(10);

    private readonly Dictionary<NodeId, NodeReport> nodeReports = [];
    private readonly JobIndex index = new();
    private readonly HashSet<string> adoptionsTried = [];
    private readonly LossAccounting losses = new(record);
    private HashSet<NodeId> members = [];
    private HashSet<NodeId> usableMembers = [];
    private int threadsOfLargestNode;
    private int changesSinceRound;
    private long ticks;
    private TimeSpan lastTickAt;
    private TimeSpan listeningSince;
    private long jobsStarted;

    public NodeLoad[] Nodes =>
        [.. nodeReports.Values.Select(report => new NodeLoad(report, index.ReservationsOn(report.Node).Sum(each => each.Parts)))];

    private IEnumerable<Job> Jobs => registry.Loaded.Values.SelectMany(run => run.Jobs);

    private ReportPace PartPace => ReportPace.ForParts(index.Parts);

    // A large cluster's jobs report seldom, so a look at them all in every tick would cost much and find little.
    private bool IsReviewDue => ticks % PartPace.RetryTicks == 0;

    private Patience Patience => new(tickInterval, members.Count, threadsOfLargestNode);

    /// <summary>Drops the jobs that had a part on a node that is gone.</summary>
    /// <param name="all">Every member that has not been downed or removed.</param>
    /// <param name="usable">Those that are up and reachable.</param>
    public void SetMembers(HashSet<NodeId> all, HashSet<NodeId> usable)
    {
        var isAnyGone = !members.IsSubsetOf(all);
        members = all;
        usableMembers = usable;
        if (!isAnyGone)
            return;
        // A node that was handing over had been told to end, as by a queue, so its simulations are not to blame.
        var forewarned = nodeReports.Values.Where(report => !report.Accepting).Select(report => report.Node).ToHashSet();
        foreach (var gone in nodeReports.Keys.Except(all).ToList())
            nodeReports.Remove(gone);
        foreach (var (id, run) in registry.Loaded)
        {
            var lostNodes = run.Jobs.SelectMany(job => job.Spec.Nodes).Where(node => !all.Contains(node)).Distinct().ToList();
            if (lostNodes.Count == 0)
                continue;
            var cause = $"Lost {string.Join(" and ", lostNodes.Select(node => node.Address))}.";
            var lostJobs = run.Jobs.FindAll(job => !job.Spec.Nodes.All(all.Contains));
            foreach (var job in lostJobs)
            {
                if (job.Spec.Nodes.Where(node => !all.Contains(node)).All(forewarned.Contains))
                    losses.Withdraw(job);
                else
                    losses.Blame(job, run.Backlog);
            }
            DropLostJobs(id, run, lostJobs, cause);
        }
    }

    public bool HasJobOn(NodeId node) => index.ReservationsOn(node).Count > 0;

    /// <summary>Null while the node should keep trying.</summary>
    public ReportPace? PaceFor(NodeReport report) =>
        report.Accepting && members.Contains(report.Node) ? ReportPace.ForNodes(members.Count) : null;

    /// <summary>True if the node has begun or ceased to take work.</summary>
    public bool OnReport(NodeReport report)
    {
        if (!members.Contains(report.Node))
            return false;
        var changed = nodeReports.GetValueOrDefault(report.Node)?.Accepting != report.Accepting;
        nodeReports[report.Node] = report;
        threadsOfLargestNode = Math.Max(threadsOfLargestNode, report.Threads);
        return changed;
    }

    public void OnReport(PartReport report, TimeSpan now)
    {
        if (!registry.Loaded.TryGetValue(report.RunId, out var run))
        {
            // A run that is still being loaded may yet adopt the job.
            var isLoading = registry.Journal.Runs.GetValueOrDefault(report.RunId) is { IsOver: false };
            if (!isLoading)
                post(new StopPart(report.From));
            return;
        }
        var job = index.Find(report.From.Job) ?? TryAdopt(run, report, now);
        if (job is null)
            OnReportOfUnknownJob(run, report, now);
        else
            OnReportOfJob(run, job, report, now);
    }

    /// <summary>Drops jobs with a silent part, repeats the start of parts that have not yet reported, and finds stalls.</summary>
    public void OnTick(TimeSpan now)
    {
        // While the coordinator itself was held up it could receive nothing, so silence is counted afresh.
        if (now - lastTickAt > MaxTickGap)
            listeningSince = now;
        lastTickAt = now;
        ticks++;
        var silentSince = now - Patience.MaxSilence;
        // A start is repeated no faster than reports come, or a coordinator that is behind would add to its own backlog.
        var unansweredSince = now - ((PartPace.Ticks - 1) * tickInterval);
        foreach (var (id, run) in registry.Loaded)
        {
            var silentJobs = run.Jobs.FindAll(job => listeningSince < silentSince && job.HasPartSilentSince(silentSince));
            silentJobs.ForEach(losses.Withdraw);
            DropLostJobs(id, run, silentJobs, "A part stopped reporting.");
            foreach (var job in run.Jobs.Where(job => !job.HaveAllReported && job.StartSentAt <= unansweredSince))
                StartUnreportedParts(job, now);
            if (run.Jobs.Count > 0 && IsReviewDue)
                run.SampleProgress(now);
        }
        FindStalls(now);
    }

    /// <summary>Call after a change. A small cluster schedules at once. A large one first gathers a few, or waits for a tick.</summary>
    public void ScheduleSoon(TimeSpan now, int changes = 1)
    {
        changesSinceRound += changes;
        var size = Math.Max(index.Count, members.Count);
        if (size <= MaxJobsToScheduleAtOnce || changesSinceRound * JobsForEachChange >= size)
            Schedule(now);
    }

    /// <summary>Call at the end of a tick. Some decisions need only time to pass, such as the end of a turn.</summary>
    public void ScheduleIfDue(TimeSpan now)
    {
        var hasWork = index.Count > 0 || registry.Loaded.Keys.Any(id => !registry.Journal.Runs[id].IsOver);
        if (changesSinceRound > 0 || (hasWork && IsReviewDue))
            Schedule(now);
    }

    /// <summary>Ends the runs that are settled, and stops and starts jobs so that each active run has its share.</summary>
    public void Schedule(TimeSpan now)
    {
        changesSinceRound = 0;
        var alreadyTold = Jobs.Where(job => job.IsStopDue).ToHashSet();
        var capacities = Capacities();
        var leaving = nodeReports.Values.Where(report => !report.Accepting).Select(report => report.Node).ToHashSet();
        List<SchedulableRun> activeRuns = [];
        foreach (var (id, run) in registry.Loaded.OrderBy(loaded => registry.Journal.Runs[loaded.Key].Submission.At))
        {
            var entry = registry.Journal.Runs[id];
            if (!entry.IsOver && run.IsSettled)
                record(registry.StateChange(id, run.Backlog.Failed > 0 ? RunState.Failed : RunState.Completed, run.DescribeFailures()));
            else if (entry.IsActive)
                activeRuns.Add(Prepare(id, run, capacities, now));
            var isActive = registry.Journal.Runs[id].IsActive;
            foreach (var job in run.Jobs.Where(job => !isActive || (leaving.Count > 0 && job.Spec.Nodes.Any(leaving.Contains))))
                job.StopAtOnce(now);
        }

        var started = new Scheduler(activeRuns, Jobs, capacities, now, NewJobId).Decide();
        started.ForEach(index.Add);
        foreach (var job in started)
            Launch(job, now);
        foreach (var job in Jobs.Where(job => job.IsStopDue && !alreadyTold.Contains(job)))
            post(new ControlJob(job.Parts[0], Stop: true, Preview: false, SaveOften: false, PartPace));
    }

    /// <summary>Ends a run's jobs without a checkpoint.</summary>
    public void Abandon(LoadedRun run)
    {
        foreach (var job in run.Jobs.ToList())
            Drop(run, job);
    }

    private SchedulableRun Prepare(string id, LoadedRun run, List<NodeCapacity> capacities, TimeSpan now)
    {
        var mayStart = !AwaitsInheritedJobs(run, now);
        if (run.LostUnknownJobs && mayStart && capacities.Count > 0)
        {
            run.LostUnknownJobs = false;
            losses.BlameNextInLine(registry.Journal.Runs[id], run.Backlog, capacities.Max(node => node.Threads));
        }
        run.Backlog.RetryRested(now);
        var entry = registry.Journal.Runs[id];
        var suspects = new Suspects(entry.Suspicions, run.Backlog);
        return new(id, entry.Submission.RecordsId, entry.Resumes, entry.Options, run.Backlog, suspects, run.Turn, run.Jobs, mayStart)
        {
            FormerRuns = entry.FormerRuns,
        };
    }

    private void FindStalls(TimeSpan now)
    {
        StallDiagnosis? diagnosis = null;
        foreach (var (id, run) in registry.Loaded)
        {
            run.AdvancedAt ??= now;
            // A coordinator that was itself held up has yet to hear how far the jobs are.
            var hasWaited = now - run.AdvancedAt >= Patience.BeforeStall && now - listeningSince >= Patience.BeforeStall;
            var isActive = registry.Journal.Runs[id].IsActive;
            // The usual case, which needs no look at every job.
            if (isActive && run.Jobs.Count > 0 && !hasWaited)
            {
                run.Stall = null;
                continue;
            }
            diagnosis ??= new StallDiagnosis(
                Capacities(), nodeReports.Where(report => usableMembers.Contains(report.Key)).ToDictionary(), index.Count > 0);
            var reason = isActive ? diagnosis.Of(run) : null;
            if (reason is null)
                run.AdvancedAt = now;
            run.Stall = hasWaited && reason is var (cause, message)
                ? new Stall(cause, message, registry.Epoch + run.AdvancedAt.Value)
                : null;
        }
    }

    private void OnReportOfJob(LoadedRun run, Job job, PartReport report, TimeSpan now)
    {
        job.OnReported(report.From.Rank, now);
        run.Preview = report.Preview ?? run.Preview;
        if (report.Progress is { } progress)
            run.UpdateProgress(job, progress, now);

        if (report.EndsJob)
        {
            OnJobEnded(run, job, report.End!, now);
        }
        else if (report.From.Rank > 0)
        {
            post(new ControlJob(report.From, Stop: false, Preview: false, SaveOften: false, PartPace));
        }
        else if (losses.TryCharge(job))
        {
            losses.ClearAfterProbation(job, now);
            var wantsPreview = now - run.WatchedAt < PreviewTimeout && job == run.Jobs[0];
            post(new ControlJob(report.From, job.IsStopDue, wantsPreview, SaveOften: job.IsWatched, PartPace));
        }
    }

    private void OnReportOfUnknownJob(LoadedRun run, PartReport report, TimeSpan now)
    {
        // Even a job that was dropped may have finished simulations, and those are as good as any.
        if (report is { Job: { } spec, End: { } end })
            run.Finish(spec, end, now);
        // Only a leader's report carries the job. Other parts are left running while their leader may still be adopted.
        if (report.Job is not null || !AwaitsInheritedJobs(run, now))
            post(new StopPart(report.From));
    }

    private void OnJobEnded(LoadedRun run, Job job, JobEnd end, TimeSpan now)
    {
        var gotThrough = end.OrderParameters.Length;
        run.Finish(job.Spec, end, now);
        // If the user has resumed the run since the job began, its simulations have all their attempts again.
        if (job.Spec.Resumes == registry.Journal.Runs[job.Spec.RunId].Resumes)
            run.CountFailures(job.Spec, end, now);
        if (IsOwn(job.Spec.Id) && end.Failed.Length == 0)
            run.Estimate.Learn(job, gotThrough, now);
        if (gotThrough > 0)
        {
            run.Advanced(job, now);
            if (IsOwn(job.Spec.Id))
                run.Backlog.Measured(job.Needs, gotThrough, (now - job.StartedAt) * job.Threads);
        }
        if (gotThrough == job.Spec.Count)
            losses.Clear(job);
        else
            losses.Withdraw(job);
        Drop(run, job);
    }

    /// <summary>Takes over a job of an earlier coordinator, so that a change of coordinator costs no work on the other nodes.</summary>
    private Job? TryAdopt(LoadedRun run, PartReport report, TimeSpan now)
    {
        if (report.Job is not { } spec || IsOwn(spec.Id) || !spec.Nodes.All(members.Contains))
            return null;
        // A job has one chance, so that a late report cannot bring it back after it was dropped.
        if (!adoptionsTried.Add(spec.Id))
            return null;
        if (!run.Backlog.TryTake(spec.First, spec.Count))
            return null;
        var job = new Job(spec, run.Backlog.NeedsOf(spec.First), now);
        run.Jobs.Add(job);
        index.Add(job);
        return job;
    }

    private void Launch(Job job, TimeSpan now)
    {
        var entry = registry.Journal.Runs[job.Spec.RunId];
        if (entry.State == RunState.Queued)
            record(registry.StateChange(entry.Id, RunState.Running));
        foreach (var node in job.Spec.Nodes.Where(node => !entry.Nodes.Contains(node.Address)))
            record(new NodeEnlisted(entry.Id, node.Address));
        StartUnreportedParts(job, now);
    }

    private void StartUnreportedParts(Job job, TimeSpan now)
    {
        job.StartSentAt = now;
        foreach (var part in job.UnreportedParts)
            post(new StartPart(part, job.Spec, PartPace));
    }

    private void DropLostJobs(string runId, LoadedRun run, List<Job> lost, string cause)
    {
        foreach (var job in lost)
            Drop(run, job);
        if (lost.Count > 0 && registry.Journal.Runs[runId].IsActive)
            record(new Restarted(runId, run.StoredProgress, cause));
    }

    /// <summary>Forgets a job, returns its unfinished simulations to the backlog, and stops its parts.</summary>
    private void Drop(LoadedRun run, Job job)
    {
        run.Jobs.Remove(job);
        index.Remove(job);
        run.Backlog.GiveBack(job.Spec.First, job.Spec.Count);
        foreach (var part in job.Parts.Where(part => members.Contains(part.Node)))
            post(new StopPart(part));
    }

    private bool AwaitsInheritedJobs(LoadedRun run, TimeSpan now)
    {
        // Once the wait is over it stays so, although the cluster may grow.
        if (now - run.InheritedAt >= Patience.ForInheritedJobs)
            run.InheritedAt = null;
        return run.InheritedAt is not null;
    }

    private string NewJobId()
    {
        jobsStarted++;
        return $"{jobIdPrefix}-{jobsStarted}";
    }

    private bool IsOwn(string jobId) => jobId.StartsWith(jobIdPrefix, StringComparison.Ordinal);

    /// <summary>The nodes that take work, each with what the running jobs leave free.</summary>
    private List<NodeCapacity> Capacities()
    {
        // Only a launcher has no threads. It opens once all its workers are there, so that the first jobs are cut for them all.
        if (nodeReports.Values.Any(report => report is { Threads: 0, Accepting: false }))
            return [];
        var accepting = nodeReports.Values.Where(report => report.Accepting && usableMembers.Contains(report.Node));
        List<NodeCapacity> capacities = [];
        foreach (var report in accepting.Where(report => report.Threads > 0).OrderBy(report => report.Node.Address, StringComparer.Ordinal))
        {
            var reservations = index.ReservationsOn(report.Node);
            var freeThreads = report.Threads - reservations.Sum(each => each.Threads);
            var freeBytes = report.MemoryLimitBytes - reservations.Sum(each => each.MemoryBytes);
            capacities.Add(new NodeCapacity(report.Node, report.Threads, report.MemoryLimitBytes, freeThreads, freeBytes));
        }
        return capacities;
    }
}
