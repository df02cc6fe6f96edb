using System.Runtime.CompilerServices;

namespace Sympatry.Experiments.Inputs;

/// <summary>
/// Keeps one copy of an input's bytes in a process. A run that resumes loads its experiment from the user's file, from its folder and
/// from its database, and a map may be much of the memory that there is.
/// </summary>
internal static class SharedFiles
{
    // A set that keeps nothing alive.
    private static readonly ConditionalWeakTable<byte[], object?> InUse = [];

    /// <summary>The file, with the array of an equal one if such is still in memory.</summary>
    public static InputFile Share(InputFile file)
    {
        foreach (var (content, _) in InUse)
        {
            if (content.AsSpan().SequenceEqual(file.Content))
                return file with { Content = content };
        }
        InUse.TryAdd(file.Content, null);
        return file;
    }
}
