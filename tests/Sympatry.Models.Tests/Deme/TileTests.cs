using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Deme;
using Sympatry.Models.Deme.Kernels;
using Sympatry.Models.Deme.Tiles;
using Sympatry.Models.Numerics;
using static Sympatry.Models.Tests.Deme.Lattices;

namespace Sympatry.Models.Tests.Deme;

public sealed class TileTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(100, 60)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Neither_tiles_nor_a_resume_nor_the_vector_width_change_a_bit(int seed) => AssertSameBitsAnyhow(RandomCase(seed), seed);

    [Fact]
    public void Stepping_the_interior_first_and_summing_dense_rows_directly_do_not_depend_on_the_decomposition()
    {
        var start = Grid(400, 1100, (y, x) => y % 66 == 0 && x == y / 2 ? 1e6 : 0.5 + (((3 * x) + (7 * y)) % 11 / 20.0));
        var values = Defaults.StartingFrom(start);
        Assert.All(Layouts.OfEachKind(values), layout =>
        {
            using var whole = values.After(2, layout: layout);
            using var halves = values.After(2, tiles: 2, layout: layout);
            using var sevenths = values.After(2, tiles: 7, layout: layout);
            var bits = whole.Bits();
            Assert.Equal(bits, halves.Bits());
            Assert.Equal(bits, sevenths.Bits());
        });
    }

    [Fact]
    public void Replicas_start_differently()
    {
        using LocalSimulation first = Defaults.After(0), second = Defaults.After(0, replica: 1);
        Assert.NotEqual(first.Bits(), second.Bits());
    }

    [Fact]
    public void A_tile_holds_its_strip_and_halo_and_talks_only_to_their_owners()
    {
        var halo = new Halo(new Decomposition(100, 10), 15);
        Assert.Equal(new UnitRange(-15, 25), halo.Held(0));
        Assert.Equal([1, 2, 8, 9], halo.Peers(0));
        Assert.Equal([85, 86, 87, 88, 89], halo.Rows(from: 8, to: 0));
    }

    [Fact]
    public void A_small_lattice_stays_whole_and_a_large_one_needs_under_20_bytes_a_site()
    {
        Assert.Equal(1, Engine.Configure(Defaults.With("genotypes", 4)).UsefulParts);
        var large = Engine.Configure(Defaults.Sized(8192, 8192).With("smoothing", 0.5));
        Assert.True(large.UsefulParts >= 64);
        Assert.InRange(large.Cost.MemoryBytes / 8192 / 8192, 16, 20);
    }

    [Fact]
    public void The_live_picture_samples_the_whole_lattice_whatever_the_decomposition()
    {
        using var lattice = Defaults.With("genotypes", 4).StartingFrom(Grid(301, 20, (y, x) => (100 * y) + x)).After(0, tiles: 7);
        using var previews = new MemoryStream();
        foreach (var part in lattice.Parts)
            part.WritePreview(new BinaryWriter(previews));
        previews.Position = 0;
        var picture = lattice.Scenario.ReadPreview(new BinaryReader(previews))!;
        Assert.Equal(7, picture.Width);
        Assert.Equal(Grid(101, 7, (y, x) => (300 * y) + (3 * x)).Cast<double>(), picture.Values.Select(value => (double)value));
    }

    /// <summary>Compares one tile with several, a resume into yet others, and four lanes with the widest that the processor has.</summary>
    internal static void AssertSameBitsAnyhow(ParameterValues values, int seed)
    {
        var layout = Layouts.Random(values, seed);
        var engine = Layouts.EngineWith(layout);
        using var whole = values.After(6, layout: layout);
        using var early = values.After(3, tiles: 2 + (seed % 6), layout: layout);
        using var resumed = new LocalSimulation(engine, values, partCount: 1 + (seed % 11));
        resumed.LoadFrom(early);
        Assert.Equal(early.Bits(), resumed.Bits());
        resumed.Advance(3);
        Assert.Equal(whole.Bits(), resumed.Bits());

        var rules = new DemeRules(values);
        var decomposition = new Decomposition(rules.Height, 1);
        using var widest = engine.Configure(values).CreatePart(default, decomposition, 0);
        using var narrow = new Tile<FourLanes>(new StepPlan(rules, layout), default, decomposition, 0);
        Assert.Equal(BytesAfterThreeSteps(widest), BytesAfterThreeSteps(narrow));
    }

    private static byte[] BytesAfterThreeSteps(Part tile)
    {
        tile.Initialize();
        for (var step = 0; step < 3; step++)
            tile.Advance();
        using var bytes = new MemoryStream();
        tile.WriteTallies(new BinaryWriter(bytes));
        tile.Save(new BinaryWriter(bytes));
        return bytes.ToArray();
    }
}
