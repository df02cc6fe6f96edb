using Sympatry.Experiments;
using Sympatry.Experiments.UserModels;
using Sympatry.Modeling.Numerics;
using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using static Sympatry.Compilation.Tests.Sources;

namespace Sympatry.Compilation.Tests;

public sealed class LatticeTests
{
    // Every site depends on its farthest neighbours and on the random stream, so any stale halo row shows.
    private const string Mixer = """
        record struct Cell(byte Kind, uint Hash);
        class M : Lattice<Cell>
        {
            [Parameter] int width = 5;
            [Parameter] int height = 9;
            [Parameter] int reach = 1;
            [Parameter] UpdateOrder order;
            public override (int, int) Shape => (width, height);
            public override int Reach => reach;
            public override UpdateOrder Order => order;
            [Observable] double Bonds(Site site) => site[reach, -reach].Hash % 97 * 0.1 + site[0, reach].Hash % 89;
            [Observable(Hidden = true)] bool IsMarked(Site site) => site.Value.Kind == 1;
            [Observable] double Marked => Math.Round(Mean(IsMarked) * width * height);
            public override void Start(Site site) => site.Value = new((byte)(site.X == 0 ? 1 : 0), (uint)Random.Below(1000));
            public override void Step(Site site)
            {
                var (dx, dy) = (Random.Below(2 * reach + 1) - reach, Random.Below(2 * reach + 1) - reach);
                site.Value.Hash = 31 * site.Value.Hash + site[dx, reach].Hash + 7 * site[dx, -reach].Hash + (uint)(Time + site.Y);
                if (order != UpdateOrder.Simultaneous)
                    (site.Value, site[dx, dy]) = (site[dx, dy], site.Value);
            }
        }
        """;

    public static TheoryData<string> Orders => ["simultaneous", "sequential", "random_sequential"];

    [Theory]
    [MemberData(nameof(Orders))]
    public void Any_size_and_reach_gives_the_same_bytes_on_any_tiles_and_through_a_resume(string order)
    {
        var model = Compile(Mixer);
        foreach (var reach in (int[])[0, 1, 2])
        {
            foreach (var height in (int[])[1, 2, 3, 4, 5, 8, 9, 23, 150])
            {
                var values = ParameterValues.Defaults(model).With("order", order).With("reach", reach).With("height", height);
                Assert.Null(MissOf(model, values.With("width", height == 8 ? 1 : 5), steps: 4));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Orders))]
    public void Rows_that_take_turns_give_what_a_plain_loop_over_one_row_after_another_does(string order)
    {
        var model = Compile(Mixer);
        foreach (var (width, height, reach) in ((int, int, int)[])[(7, 31, 1), (1, 13, 0), (2, 26, 2), (1, 2, 3), (33, 12, 1), (8, 40, 2), (3, 20, 1)])
        {
            var values = ParameterValues.Defaults(model)
                .With("order", order).With("width", width).With("height", height).With("reach", reach);
            using var simulation = LocalSimulation.Start(model, values);
            var plain = new PlainMixer(values);
            for (var step = 0; step < 3; step++)
            {
                simulation.Advance();
                plain.Advance();
                var layers = new double[2 * width * height];
                simulation.Snapshot().ReadValues<double>(layers);
                Assert.Equal(plain.Layers(), layers);
                Assert.Equal(plain.Bonds(), simulation.Observe()["bonds"]);
            }
        }
    }

    [Fact]
    public void The_step_that_is_run_is_the_last_override()
    {
        var model = Compile("""
            abstract class Slow : Lattice<int>
            {
                public override (int, int) Shape => (3, 9);
                public override UpdateOrder Order => UpdateOrder.Simultaneous;
                [Observable] int Level(Site site) => site.Value;
                public override void Start(Site site) { }
                public override void Step(Site site) => site.Value += 1;
            }
            abstract class Fast : Slow
            {
                public override void Step(Site site) { base.Step(site); site.Value += 10; }
            }
            class M : Fast;
            """);
        using var simulation = LocalSimulation.Start(model, ParameterValues.Defaults(model));
        simulation.Advance();
        Assert.Equal(11, simulation.Observe()["level"]);
    }

    [Theory]
    [InlineData("[Observable] static int Ratio(Site site) => 1 / site.Value;", "", 3)]
    [InlineData("", "site.Value = 1 / site.Value;", 8)]
    public void An_inlined_rule_that_throws_is_named_with_its_line_when_it_is_tried_again(string member, string step, int line)
    {
        var model = LatticeWith(member, step);
        string Failure()
        {
            using var simulation = LocalSimulation.Start(model, ParameterValues.Defaults(model));
            return Assert.Throws<BadInputException>(() => simulation.Average(1)).Message;
        }

        Assert.Contains("Attempted to divide by zero", Failure(), StringComparison.Ordinal);
        Assert.StartsWith($"m.cs:{line}: Attempted to divide by zero", Failure(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("sequential")]
    [InlineData("random_sequential")]
    public void Swaps_across_the_edges_of_tiles_conserve_what_is_swapped(string order)
    {
        var model = Compile(Mixer);
        var values = ParameterValues.Defaults(model).With("order", order).With("height", 40);
        using var simulation = LocalSimulation.Start(model, values, partCount: 5);
        simulation.Advance(50);
        Assert.Equal(40, simulation.Observe()["marked"]);
    }

    [Fact]
    public void A_glider_of_the_game_of_life_moves_one_site_in_four_steps_across_edges_and_tiles()
    {
        var model = Compile("""
            class Life : Lattice<bool>
            {
                public override (int, int) Shape => (8, 8);
                public override UpdateOrder Order => UpdateOrder.Simultaneous;
                [Observable] double Alive(Site site) => site.Value ? 1 : 0;
                public override void Start(Site site) => site.Value = (site.X, site.Y) is (1, 0) or (2, 1) or (<= 2, 2);
                public override void Step(Site site)
                {
                    var living = 0;
                    foreach (var (dx, dy) in EightNeighbours)
                        living += site[dx, dy] ? 1 : 0;
                    site.Value = living == 3 || (living == 2 && site.Value);
                }
            }
            """);
        using var simulation = LocalSimulation.Start(model, ParameterValues.Defaults(model), partCount: 3);
        simulation.Advance(4 * 7);

        var sites = new double[64];
        simulation.Snapshot().ReadValues<double>(sites);
        var living = Enumerable.Range(0, 64).Where(site => sites[site] == 1).Select(site => (X: site % 8, Y: site / 8));
        Assert.Equal([(1, 0), (0, 1), (1, 1), (7, 1), (0, 7)], living);
    }

    [Fact]
    public void Random_exchange_spreads_a_walker_alike_along_rows_and_columns()
    {
        var model = Compile("""
            record struct Walker(int Dx, int Dy);
            class M : Lattice<Walker>
            {
                public override (int, int) Shape => (240, 240);
                public override UpdateOrder Order => UpdateOrder.RandomSequential;
                [Observable] int AlongRows(Site site) => site.Value.Dx * site.Value.Dx;
                [Observable] int AlongColumns(Site site) => site.Value.Dy * site.Value.Dy;
                public override void Start(Site site) { }
                public override void Step(Site site)
                {
                    var (dx, dy) = Random.Pick(FourNeighbours);
                    var (own, other) = (site.Value, site[dx, dy]);
                    site[dx, dy] = new(own.Dx + dx, own.Dy + dy);
                    site.Value = new(other.Dx - dx, other.Dy - dy);
                }
            }
            """);
        const int Steps = 20;
        var spreads = Enumerable.Range(0, 16).Select(replica =>
        {
            using var simulation = LocalSimulation.Start(model, ParameterValues.Defaults(model), replica);
            simulation.Advance(Steps);
            return simulation.Observe();
        }).ToList();

        // A walker hops once a step along each axis. The standard error is 0.0015, and the manual allows the columns 1% less.
        Assert.InRange(spreads.Average(spread => spread["along_rows"]) / Steps, 0.993, 1.007);
        Assert.InRange(spreads.Average(spread => spread["along_columns"]) / Steps, 0.983, 1.007);
    }

    [Fact]
    public void Verifying_catches_a_rule_that_carries_a_value_from_site_to_site() =>
        Assert.Equal("level at step 1, in 2 tiles", MissOf(LatticeWith("[NotSaved] int visits;", "site.Value = visits++;")));

    [Theory]
    [InlineData("[NotSaved, Observable] int kills;")]
    [InlineData("[NotSaved] int kills; [Observable] int Toll => kills;")]
    public void Counting_events_in_a_field_of_a_lattice_is_refused(string member) =>
        Assert.StartsWith(
            "m.cs:8: error: a site's rule changes 'kills', and an observable reads it.",
            Assert.Throws<BadInputException>(() => LatticeWith(member, "kills++;")).Message,
            StringComparison.Ordinal);

    [Fact]
    public void A_field_of_a_lattice_is_refused_as_state() =>
        Assert.Contains(
            "The field 'total' cannot be saved: a lattice keeps all its state in its sites",
            Assert.Throws<BadInputException>(() => LatticeWith("int total;", "total++;")).Message,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("site.Value = site[0, 2];", "site[0, 2] is beyond the lattice's Reach of 1")]
    [InlineData("site.Value = site[-2, 0];", "site[-2, 0] is beyond the lattice's Reach of 1")]
    [InlineData("site.Value = site[int.MinValue, 65536];", "site[-2147483648, 65536] is beyond the lattice's Reach of 1")]
    [InlineData("site[1, 0] = 1;", "Only a Step whose Order is Sequential or RandomSequential can assign to site[dx, dy]")]
    [InlineData("site.Value = (int)Mean(Level);", "Mean can be used only in an [Observable] property")]
    public void A_rule_that_oversteps_is_told_so_with_its_line(string step, string expected) =>
        Assert.StartsWith($"m.cs:8: {expected}", MissOf(LatticeWith("", step)), StringComparison.Ordinal);

    private static UserModel LatticeWith(string member, string step) => Compile($$"""
        class M : Lattice<int>
        {
            {{member}}
            public override (int, int) Shape => (4, 30);
            public override UpdateOrder Order => UpdateOrder.Simultaneous;
            [Observable] double Level(Site site) => site.Value;
            public override void Start(Site site) { }
            public override void Step(Site site) { {{step}} }
        }
        """);
}
