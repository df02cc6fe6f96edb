using Sympatry.Models;
using Sympatry.Models.Checks;
using Sympatry.Results.Verifying;

namespace Sympatry.Results.Tests.Verifying;

public sealed class VerificationTests
{
    /// <summary>The engine misreads one parameter, while the check works out what to expect from the right one.</summary>
    [Theory]
    [InlineData("deme", "Linear growth", "competition_radius", 1.03)]
    [InlineData("birth-death", "Ewens", "replication_rate", 1.05)]
    [InlineData("penna", "One generation", "threshold", 4.0 / 3)]
    [InlineData("mean-field", "The integration", "exchange", 1.01)]
    public void An_engine_with_a_wrong_rule_misses_a_check_that_the_real_one_passes(
        string name, string check, string parameter, double factor)
    {
        var model = ModelCatalog.All.Single(model => model.Name == name);
        Check[] checks = [model.Checks.First(each => each.Name.StartsWith(check, StringComparison.Ordinal))];
        Model right = new AlteredModel(model) { OwnChecks = checks }, wrong = new AlteredModel(model)
        {
            OwnChecks = checks,
            Misread = values => values.With(parameter, Math.Round(values.Number(parameter) * factor, 6)),
        };

        var verification = Verification.Run([right, wrong], threads: 2, _ => { });

        Assert.Equal([true, false], verification.Outcomes.Select(outcome => outcome.Passed));
        Assert.Contains(verification.Outcomes[1].Findings, finding => Verification.Cells(finding)[^1] == "MISS");
        Assert.False(verification.Passed);
    }

    [Fact]
    public void A_check_that_throws_finds_nothing_or_measures_nan_is_a_miss()
    {
        var model = new AlteredModel(ModelCatalog.All[0])
        {
            OwnChecks =
            [
                new("throws", _ => throw new InvalidOperationException("Broken.")),
                new("empty", _ => []),
                new("nan", _ => [new("x", 1, double.NaN, 1)]),
            ],
        };

        var outcomes = Verification.Run([model], threads: 1, _ => { }).Outcomes;

        Assert.Equal([("throws", false), ("empty", false), ("nan", false)], outcomes.Select(outcome => (outcome.Check, outcome.Passed)));
        Assert.Equal("Broken.", outcomes[0].Error);
    }

    [Fact]
    public void A_finding_shows_the_digits_that_its_tolerance_needs() =>
        Assert.Equal(["p", "0.5", "0.50000002", "1e-08", "MISS"], Verification.Cells(new Finding("p", 0.5, 0.50000002, 1e-8)));
}
