namespace Sympatry.Models;

internal static class ModelCatalog
{
    public static IReadOnlyList<Model> All { get; } =
    [
        new Deme.DemeModel(),
        new Penna.PennaModel(),
        new MeanField.MeanFieldModel(),
    ];
}
