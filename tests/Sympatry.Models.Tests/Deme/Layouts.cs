using Sympatry.Modeling;
using Sympatry.Modeling.Parameters;
using Sympatry.Models.Deme;
using Sympatry.Models.Deme.Kernels;
using Sympatry.Models.Deme.Kernels.Fourier;
using Sympatry.Models.Tests.Checks;

namespace Sympatry.Models.Tests.Deme;

/// <summary>Ways to step a lattice that the plan would choose only for a far larger one, or never.</summary>
internal static class Layouts
{
    /// <param name="layout">Null for the plan's own choice.</param>
    public static Model EngineWith(Layout? layout) =>
        new AlteredModel(Lattices.Engine) { OwnScenario = values => new DemeScenario(new DemeRules(values), layout) };

    /// <summary>Discs if they are possible, and both kinds of transform, with the fewest segments and with many.</summary>
    public static IEnumerable<Layout> OfEachKind(ParameterValues values)
    {
        var rules = new DemeRules(values);
        if (new StepCosts(rules).Discs() is { } discs)
            yield return discs;
        foreach (var pick in (Func<List<Segments>, Segments>[])[all => all.MinBy(each => each.Count), all => all[all.Count / 16]])
        {
            yield return Transforms(rules, Method.ColumnSums, pick);
            yield return Transforms(rules, Method.Blocks, pick);
        }
    }

    /// <summary>Any method and any lengths of transform, or null for the plan's own choice.</summary>
    public static Layout? Random(ParameterValues values, int seed)
    {
        var rules = new DemeRules(values);
        var random = new Random(seed + 1000);
        if (random.Next(3) > 0 && new StepCosts(rules).Discs() is { } discs)
            return discs;
        Segments Pick(List<Segments> all) => random.Next(3) == 0 ? all.MinBy(each => each.Count) : all[random.Next(all.Count)];
        return random.Next(5) == 0 ? null : Transforms(rules, random.Next(2) == 0 ? Method.ColumnSums : Method.Blocks, Pick);
    }

    public static StepPlan RandomPlan(ParameterValues values, int seed) => new(new DemeRules(values), Random(values, seed));

    private static Layout Transforms(DemeRules rules, Method method, Func<List<Segments>, Segments> pick)
    {
        var slabs = pick(WaysToCut(rules, rules.Width, valuesPerMode: 2, multiple: StepPlan.Group));
        var blocks = method == Method.Blocks
            ? pick(WaysToCut(rules, rules.Height, valuesPerMode: 1, multiple: 1))
            : Segments.Evenly(rules.Height, most: 1, multiple: 1);
        return new Layout(method, slabs, blocks, Work: 1);
    }

    /// <summary>By ascending length. Each new shape of a stage is compiled, so lengths with large primes come only as whole axes.</summary>
    private static List<Segments> WaysToCut(DemeRules rules, int size, int valuesPerMode, int multiple)
    {
        var reach = rules.ReachWithin(size);
        var whole = size % valuesPerMode == 0 && TransformLengths.Allows(size / valuesPerMode) ? [size] : Array.Empty<int>();
        return
        [
            .. TransformLengths.Quick.Select(modes => modes * valuesPerMode)
                .Where(length => length >= (2 * reach) + Math.Min(size, reach) && length <= 2 * (size + reach + multiple))
                .Concat(whole).Order()
                .Select(length => Segments.ForTransform(size, reach, rules.Boundary, length, multiple)).OfType<Segments>(),
        ];
    }
}
