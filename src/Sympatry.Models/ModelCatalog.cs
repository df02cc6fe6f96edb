namespace Sympatry.Models;

internal static class ModelCatalog
{
    public static IReadOnlyList<Model> All { get; } =
    [
        new MeanField.MeanFieldModel(),
    ];
}
