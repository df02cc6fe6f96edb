using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Models.Deme;

/// <summary>The deme model's parameters, declared and read.</summary>
internal sealed class DemeRules
{
    /// <summary>Smaller mating averages count as 0, so that round-off causes no births.</summary>
    public const double MinMates = 1e-12;

    /// <summary>Smaller densities become 0, so that denormals never slow a run.</summary>
    public const double MinDensity = 1e-30;

    /// <summary>Sums of squares of densities up to this stay finite.</summary>
    public const double MaxDensity = 1e140;

    private const int MaxSide = 10_000_000;
    private const double Unbounded = double.PositiveInfinity;

    /// <exception cref="ParameterException">A list or layers are given for one genotype, or the habitat does not suit.</exception>
    public DemeRules(ParameterValues values)
    {
        Layers = values.WholeNumber("genotypes");
        Initial = (FieldInput?)values.Input("initial");
        Habitat = values.Input("habitat") is Map capacities ? Habitat.Of(capacities) : null;
        Boundary = Enum.Parse<Boundary>(values.Text("boundary"), ignoreCase: true);
        Height = Habitat?.Capacities.Height ?? Initial?.Height ?? values.WholeNumber("height");
        Width = Habitat?.Capacities.Width ?? Initial?.Width ?? values.WholeNumber("width");
        Survival = ForEachLayer(values, "survival");
        BirthRate = ForEachLayer(values, "birth_rate");
        Mating = Neighbourhood.Of(values["kernel"], values.Number("mating_radius"), values.Number("smoothing"));
        Competition = Neighbourhood.Of(values["kernel"], values.Number("competition_radius"), values.Number("smoothing"));
        IgnoresSmoothing = values["kernel"] is not TextValue { Text: "fermi" };
        Smoothing = values.Number("smoothing");
        CrowdingCurve = values.Curve("crowding");
        Crowding = CrowdingCurve is null ? Enum.Parse<Crowding>(values.Text("crowding"), ignoreCase: true) : Crowding.Curve;
        Noise = values.Number("noise");
        if (Initial is not null && Initial.Layers != 1 && Initial.Layers != Layers)
        {
            var remedy = Initial.Layers == 4
                ? "Set genotypes = 4, or give one matrix."
                : "Give one matrix, or a (4, height, width) array with genotypes = 4.";
            throw new ParameterException("initial", $"'initial' holds {Initial.Layers} layers, but 'genotypes' is {Layers}. {remedy}");
        }
        if (Initial is not null && (Initial.Height != Height || Initial.Width != Width))
            throw new ParameterException("habitat", "'habitat' and 'initial' differ in size. Put both on one grid.");
    }

    public static IReadOnlyList<Parameter> Declared { get; } =
    [
        new NumberParameter("width", 128, 1, MaxSide, "Columns of the lattice") { IsInteger = true, CanChange = false },
        new NumberParameter("height", 128, 1, MaxSide, "Rows of the lattice") { IsInteger = true, CanChange = false },
        new ChoiceParameter("genotypes", [new NumberValue(1), new NumberValue(4)], "One density, or one each for ++, +−, −+ and −−")
        {
            Sweepable = false, CanChange = false,
        },
        new NumberParameter("survival", 0.9, 0, 1, "Share that survives a step; a list gives one for each genotype")
        {
            Symbol = "σ", Aliases = ["sigma"], ExcludesMaximum = true, ListLength = 4,
        },
        new NumberParameter("birth_rate", 2, 0, Unbounded, "Offspring a head without crowding; a list gives one for each genotype")
        {
            Symbol = "λ", Aliases = ["lambda"], ListLength = 4,
        },
        new NumberParameter("mating_radius", 5, 0, Unbounded, "Radius of the mating neighbourhood, in sites")
        {
            Symbol = "R_M", Aliases = ["r_m", "rm"],
        },
        new NumberParameter("competition_radius", 10, 0, Unbounded, "Radius of the competition neighbourhood, in sites")
        {
            Symbol = "R_C", Aliases = ["r_c", "rc"],
        },
        new NumberParameter("smoothing", 0, 0, Unbounded, "Blur of both neighbourhoods' edge, in sites; 0 gives sharp discs")
        {
            Symbol = "α", Aliases = ["alpha"],
        },
        new CurveParameter("kernel", ["fermi", "gaussian"], "Weight at distance d: 1/(1 + e^((d−R)/α)), or e^(−d²/R²)")
        {
            XLabel = "distance over the radius",
        },
        new CurveParameter(
            "crowding",
            ["logistic", "exponential", "gaussian"],
            "Fall of births with the density x of rivals: max(1 − x, 0), e^(−x) or e^(−x²)")
        {
            Symbol = "f", Aliases = ["f"], FirstY = 1, XLabel = "density of rivals",
        },
        new NumberParameter("noise", 0.01, 0, 1, "Largest relative departure of a starting density from the uniform state")
        {
            CanChange = false,
        },
        new InputParameter("initial", InputKind.Field, "Densities to start from, without noise; it sets the size"),
        new InputParameter("habitat", InputKind.Map, "Capacity of each site, where 0 is not habitat; it sets the size") { Symbol = "K" },
        new ChoiceParameter(
            "boundary", [new TextValue("periodic"), new TextValue("closed")], "Whether the edges wrap round, or all beyond them is empty"),
    ];

    public int Height { get; }

    public int Width { get; }

    /// <summary>1, or 4 with genotypes.</summary>
    public int Layers { get; }

    public IReadOnlyList<double> Survival { get; }

    public IReadOnlyList<double> BirthRate { get; }

    public Neighbourhood Mating { get; }

    public Neighbourhood Competition { get; }

    /// <summary>The neighbourhood that reaches farther.</summary>
    public Neighbourhood Wider => Mating.Radius > Competition.Radius ? Mating : Competition;

    /// <summary>As it was given, also where the kernel has no use for it.</summary>
    public double Smoothing { get; }

    public bool IgnoresSmoothing { get; }

    public Crowding Crowding { get; }

    /// <summary>Null for a built-in crowding function.</summary>
    public Curve? CrowdingCurve { get; }

    public double Noise { get; }

    public FieldInput? Initial { get; }

    /// <summary>Null if every site has a capacity of 1.</summary>
    public Habitat? Habitat { get; }

    public Boundary Boundary { get; }

    /// <summary>Whether all sites are alike, as the theory assumes.</summary>
    public bool IsUniform => Habitat is null && Boundary == Boundary.Periodic;

    public double MeanSurvival => Survival.Average();

    /// <summary>The thriving state at the genotypes' mean rates, or null if there is none.</summary>
    public ThrivingState? Thriving => CrowdingCurve is null
        ? ThrivingState.Of(Crowding, MeanSurvival, MeanBirthRate)
        : ThrivingState.Of(CrowdingCurve, MeanSurvival, MeanBirthRate);

    /// <summary>Whether a crowding curve ends so high that a dense population grows without limit.</summary>
    public bool CanRunAway => CrowdingCurve is not null && ThrivingState.Grows(CrowdingCurve.Y[^1], MeanSurvival, MeanBirthRate);

    private double MeanBirthRate => BirthRate.Sum(rate => rate / Layers);

    /// <summary>How far weights reach once they are fitted to an axis: half-way round it at most, or from one edge to the other.</summary>
    public int ReachWithin(int size) => Math.Min(Wider.Reach, Boundary == Boundary.Closed ? size - 1 : size / 2);

    private double[] ForEachLayer(ParameterValues values, string name) => values[name] switch
    {
        ListValue when Layers == 1 =>
            throw new ParameterException(name, $"'{name}' is a list, but 'genotypes' is 1. Set genotypes = 4, or give one number."),
        ListValue list => [.. list.Numbers],
        _ => [.. Enumerable.Repeat(values.Number(name), Layers)],
    };
}
