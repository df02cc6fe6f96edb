using Sympatry.Cluster.Coordination;
using Sympatry.Cluster.Protocol;
using Sympatry.Cluster.Scheduling;
using Sympatry.Cluster.Status;
using Sympatry.Cluster.Tests.Harness;

namespace Sympatry.Cluster.Tests.Scheduling;

public sealed class SchedulingTests : SupervisorFixture
{
    [Fact]
    public void Replicas_and_tiles_spread_in_proportion_to_threads_with_neighbours_together()
    {
        AddNode("a", 6);
        AddNode("b", 2);
        var ensemble = Submit(LongEnsemble);
        Assert.Equal([6, 2], Supervisor.Nodes.Select(node => node.Parts));

        Registry.Apply(Registry.StateChange(ensemble, RunState.Paused));
        var lattice = Submit(LargeLattice, new RunOptions(Tiles: 16));
        Assert.Equal(
            new string('a', 12) + new string('b', 4),
            string.Concat(Assert.Single(JobsOf(lattice)).Parts.Select(part => part.Node.Address)));
    }

    [Fact]
    public void A_lattice_gets_no_more_tiles_than_there_is_memory_for_their_halos()
    {
        AddNode("a", 4, 1L << 30);
        var run = Submit(LargeLattice + "\nkernel = \"gaussian\"", new RunOptions(Tiles: 64));

        var job = Assert.Single(JobsOf(run));
        Assert.InRange(job.Parts.Length, 2, 8);
        Assert.InRange(job.MemoryBytes, job.Needs.MemoryIn(job.Parts.Length), 1 << 30);

        // The halos give way to a run that comes later, and then nothing is stopped again.
        var later = Submit(LargeLattice);
        Pass(3);
        Job[] settled = [Assert.Single(JobsOf(run)), Assert.Single(JobsOf(later))];
        Pass(60);
        Assert.Equal(settled, JobsOf(run).Concat(JobsOf(later)));
    }

    [Fact]
    public void A_node_too_small_for_one_shard_is_left_out()
    {
        const string Sharded = "model = \"penna\"\n[parameters]\ncapacity = 3e7\nshards = 3";
        var needed = SimulationNeeds.Of(Samples.Load(Sharded), 0).MemoryBytes;
        foreach (var (address, share) in new[] { ("a", 0.7), ("b", 0.4), ("c", 0.1) })
            AddNode(address, 1, (long)(share * needed));

        Assert.Equal(["a", "a", "b"], Assert.Single(JobsOf(Submit(Sharded))).Parts.Select(part => part.Node.Address));
    }

    [Fact]
    public void A_new_run_gets_its_share_from_those_before_and_gives_it_back()
    {
        AddNode("a", 4);
        AddNode("b", 4);
        var ensemble = Submit(LongEnsemble);
        var lattice = Submit(LargeLattice);
        Assert.Equal((4, 4), (ThreadsOf(ensemble), ThreadsOf(lattice)));

        var single = Submit(LongEnsemble.Replace("replicas = 100", "", StringComparison.Ordinal));
        Assert.Equal(1, ThreadsOf(single));
        Assert.Equal([3, 4], new[] { ThreadsOf(ensemble), ThreadsOf(lattice) }.Order());

        Registry.Apply(Registry.StateChange(ensemble, RunState.Cancelled));
        Pass(3);
        Assert.Equal((0, 7), (ThreadsOf(ensemble), ThreadsOf(lattice)));
    }

    [Fact]
    public void A_lattice_widens_onto_a_node_that_joins_and_leaves_one_that_hands_over()
    {
        var first = AddNode("a", 1);
        var lattice = Submit(LargeLattice);
        AddNode("b", 2);
        Pass(3);
        Assert.Equal([1, 2], Supervisor.Nodes.Select(node => node.Parts));

        Supervisor.OnReport(new NodeReport(first, 1, 1L << 34, 0, 0, Accepting: false));
        Pass(1);
        Assert.Equal([0, 2], Supervisor.Nodes.Select(node => node.Parts));
        Assert.Empty(Registry.Journal.Runs[lattice].Recoveries);
    }

    [Fact]
    public void A_small_lattice_stays_whole_unless_tiles_are_asked_for()
    {
        AddNode("a", 1);
        AddNode("b", 1);
        var whole = Submit("model = \"deme\"");
        Assert.Single(Assert.Single(JobsOf(whole)).Parts);
        Registry.Apply(Registry.StateChange(whole, RunState.Cancelled));
        Submit("model = \"deme\"", new RunOptions(Tiles: 2));
        Assert.Equal([1, 1], Supervisor.Nodes.Select(node => node.Parts));
    }

    [Fact]
    public void No_more_simulations_start_than_fit_in_memory()
    {
        var toml = "replicas = 50\n" + LargeLattice;
        AddNode("a", 8, (long)(2.5 * SimulationNeeds.Of(Samples.Load(toml), 0).MemoryBytes));
        var run = Submit(toml);
        Assert.Equal([4, 4], JobsOf(run).Select(job => job.Threads));
    }

    [Fact]
    public void Tiny_simulations_go_out_in_batches()
    {
        AddNode("a", 2);
        var run = Submit("model = \"birth-death\"\nsteps = 10\nreplicas = 100_000\n[parameters]\nindividuals = 100");
        Assert.All(JobsOf(run), job => Assert.InRange(job.Spec.Count, 1000, 4096));
        Assert.Equal(JobsOf(run)[0].Spec.Count, JobsOf(run)[1].Spec.First);
    }

    [Fact]
    public void The_work_of_a_lost_node_or_a_silent_part_is_given_out_again_and_counted()
    {
        AddNode("a", 1);
        var doomed = AddNode("b", 1);
        var run = Submit(LargeLattice);
        Lose(doomed);
        Pass(1);
        var again = Assert.Single(JobsOf(run));
        Assert.Equal("a", Assert.Single(again.Parts).Node.Address);

        // A stall of the coordinator's own is no fault of the part.
        TickAfter(2 * Patience.MaxSilenceInSmallCluster);
        Assert.Same(again, Assert.Single(JobsOf(run)));
        for (var second = 0; second <= Patience.MaxSilenceInSmallCluster.TotalSeconds; second++)
            TickAfter(TimeSpan.FromSeconds(1));
        Assert.Contains(new StopPart(again.Parts[0]), Posted);
        Assert.Equal(["Lost b.", "A part stopped reporting."], Registry.Journal.Runs[run].Recoveries.Select(recovery => recovery.Cause));
    }

    [Fact]
    public void A_new_coordinator_adopts_a_running_job_once_and_stops_one_with_a_lost_part()
    {
        AddNode("a", 1);
        var run = Submit(LongEnsemble);
        var spec = JobsOf(run)[0].Spec;
        NewCoordinator();

        var onLostNode = new Reservation(new NodeId("gone", 1), 1, 1, 0);
        var orphan = spec with { Id = "orphan", First = 1, Reservations = [.. spec.Reservations, onLostNode] };
        foreach (var job in (JobSpec[])[spec, spec, orphan])
            Supervisor.OnReport(new PartReport(job.PartIds()[0], run, job, new JobProgress(0, 5, 0, 5), null, null), Now);
        Assert.Equal(spec, Assert.Single(JobsOf(run)).Spec);
        Assert.Equal([orphan.PartIds()[0]], Posted.OfType<StopPart>().Select(stop => stop.To));
    }
}
