namespace Sympatry.Models;

internal static class ModelCatalog
{
    public static IReadOnlyList<Model> All { get; } =
    [
        new Deme.DemeModel(),
        new BirthDeath.BirthDeathModel(),
        new Penna.PennaModel(),
        new MeanField.MeanFieldModel(),
    ];
}
