using Sympatry.Cluster.Records;

namespace Sympatry.Cluster.Parts;

/// <summary>What the leading part has every part do next. All answer before the next order, so they save at one agreed step.</summary>
/// <param name="Step">The step to advance to, or that of the checkpoint to load.</param>
/// <param name="SavedParts">How many parts wrote that checkpoint.</param>
internal readonly record struct Order(Tasks Tasks, long Step, int SavedParts = 0)
{
    public static Order Parse(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        return new((Tasks)reader.ReadInt32(), reader.ReadInt64(), reader.ReadInt32());
    }

    public bool Has(Tasks task) => (Tasks & task) != 0;

    public byte[] ToBytes() => [.. BitConverter.GetBytes((int)Tasks), .. BitConverter.GetBytes(Step), .. BitConverter.GetBytes(SavedParts)];
}

/// <summary>Done in this order.</summary>
[Flags]
internal enum Tasks
{
    None = 0,
    Initialize = 1,
    Load = 2,
    Advance = 4,
    Save = 8,
    Sketch = 16,
    Leave = 32,
}

/// <param name="Damaged">The checkpoint could not be loaded.</param>
/// <param name="Tallies">Those of each recorded step since the last answer, one after another.</param>
/// <param name="TallyEnds">Where each of them ends.</param>
internal sealed record Answer(bool Damaged, ArraySegment<byte> Tallies, int[] TallyEnds, byte[] Sketch)
{
    public static Answer Parse(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        return new(reader.ReadBoolean(), reader.ReadArray<byte>(), reader.ReadArray<int>(), reader.ReadArray<byte>());
    }

    public ReadOnlySpan<byte> Tally(int index) => Tallies.AsSpan()[(index == 0 ? 0 : TallyEnds[index - 1])..TallyEnds[index]];

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        var writer = new BinaryWriter(bytes);
        writer.Write(Damaged);
        writer.WriteArray<byte>(Tallies);
        writer.WriteArray<int>(TallyEnds);
        writer.WriteArray<byte>(Sketch);
        return bytes.ToArray();
    }
}
