using Sympatry.Models.Parameters;

namespace Sympatry.Experiments.Inputs;

/// <summary>Reads a file of either kind that a model can start from.</summary>
internal static class InputReader
{
    public static IReadOnlyList<string> OptionsOf(InputKind kind) => kind == InputKind.Census ? ["species", "abundance"] : [];

    /// <returns>The numbers, and the layout that was assumed, in words.</returns>
    public static (InputData Data, string Reading) Read(InputKind kind, InputFile file, IReadOnlyDictionary<string, string> options) =>
        throw new BadInputException($"{file.Name}: this version cannot read a {kind} file ({options.Count} options given).");
}
