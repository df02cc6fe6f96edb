namespace Sympatry.Models.Numerics;

/// <summary>Owns the <see cref="NativeArray{T}"/>s of structs, which cannot free their own memory.</summary>
internal sealed unsafe class NativeArena : IDisposable
{
    private readonly List<IDisposable> arrays = [];

    /// <summary>The memory starts with arbitrary values, and lasts until the arena is disposed of.</summary>
    public T* Allocate<T>(int length)
        where T : unmanaged
    {
        var array = new NativeArray<T>(length);
        arrays.Add(array);
        return array.Start;
    }

    public void Dispose() => arrays.ForEach(array => array.Dispose());
}
