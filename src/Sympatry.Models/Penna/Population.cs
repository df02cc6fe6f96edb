using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Sympatry.Modeling.Numerics;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Penna;

/// <summary>Individuals stored as one array for each field, so that a vector reads the same field of eight.</summary>
internal sealed class Population : IDisposable
{
    // The padding lets a loop read and write a whole vector at any index up to Count.
    //
    //   lives            | 0 1 2 ... Count − 1 | 8 zeros           |
    //   each bit string  | 0 1 2 ... Count − 1 | 8 arbitrary words |
    private readonly NativeList<uint> lives = new();
    private readonly NativeList<uint> maternalAgeing = new();
    private readonly NativeList<uint> paternalAgeing = new();
    private readonly NativeList<uint> maternalTrait = new();
    private readonly NativeList<uint> paternalTrait = new();

    public int Count => lives.Count;

    private NativeList<uint>[] Fields => field ??= [lives, maternalAgeing, paternalAgeing, maternalTrait, paternalTrait];

    /// <summary>The individuals from <paramref name="start"/> on, and the padding. Valid until the count changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PopulationColumns From(int start) => new(
        lives.Padded[start..],
        maternalAgeing.Padded[start..],
        paternalAgeing.Padded[start..],
        maternalTrait.Padded[start..],
        paternalTrait.Padded[start..]);

    /// <summary>Keeps the first individuals. Any new ones are for the caller to fill in.</summary>
    public void Resize(int count)
    {
        foreach (var list in Fields)
            list.Resize(count);
        lives.Padded[count..].Clear();
    }

    /// <summary>Adds places at the end, all of which the caller must fill before the count changes again.</summary>
    public Vacancies Append(int count)
    {
        Resize(Count + count);
        return new(From(Count - count), count);
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        foreach (var list in Fields)
            writer.WriteValues<uint>(list.Items);
    }

    public void Load(BinaryReader reader)
    {
        Resize(reader.ReadInt32());
        foreach (var list in Fields)
            reader.ReadValues(list.Items);
    }

    public void Dispose()
    {
        foreach (var list in Fields)
            list.Dispose();
    }
}

/// <summary>A view of a <see cref="Population"/> from some individual on.</summary>
internal readonly ref struct PopulationColumns(
    Span<uint> lives, Span<uint> maternalAgeing, Span<uint> paternalAgeing, Span<uint> maternalTrait, Span<uint> paternalTrait)
{
    public readonly Span<uint> Lives = lives;
    public readonly Span<uint> MaternalAgeing = maternalAgeing;
    public readonly Span<uint> PaternalAgeing = paternalAgeing;
    public readonly Span<uint> MaternalTrait = maternalTrait;
    public readonly Span<uint> PaternalTrait = paternalTrait;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Genome GenomeAt(int index) => new(MaternalAgeing[index], PaternalAgeing[index], MaternalTrait[index], PaternalTrait[index]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void Prefetch(int index)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch1(Unsafe.AsPointer(ref Lives[index]));
        Sse.Prefetch1(Unsafe.AsPointer(ref MaternalAgeing[index]));
        Sse.Prefetch1(Unsafe.AsPointer(ref PaternalAgeing[index]));
        Sse.Prefetch1(Unsafe.AsPointer(ref MaternalTrait[index]));
        Sse.Prefetch1(Unsafe.AsPointer(ref PaternalTrait[index]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, in Genome genome, uint life)
    {
        Lives[index] = life;
        MaternalAgeing[index] = genome.MaternalAgeing;
        PaternalAgeing[index] = genome.PaternalAgeing;
        MaternalTrait[index] = genome.MaternalTrait;
        PaternalTrait[index] = genome.PaternalTrait;
    }
}
