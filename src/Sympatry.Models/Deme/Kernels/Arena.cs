using System.Runtime.InteropServices;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>All of a tile's memory, outside the managed heap, so that it is given back the moment the tile is done.</summary>
/// <param name="large">Whether small buffers are packed into huge pages, where they do not crowd each other in the cache.</param>
internal sealed unsafe class Arena(bool large) : IDisposable
{
    /// <summary>In doubles.</summary>
    public const long HugePage = (2 << 20) / sizeof(double);

    private readonly List<nint> blocks = [];
    private double* free, end;

    ~Arena() => Release();

    /// <summary>Zeros that start on a cache line. A vector may start at any of them.</summary>
    public double* Take(long count)
    {
        count = ((count + StepPlan.Group - 1) / StepPlan.Group * StepPlan.Group) + StepPlan.Group;
        if (count > end - free)
        {
            var size = large ? (count + HugePage - 1) / HugePage * HugePage : count;
            free = (double*)HugePages.Allocate((nuint)size * sizeof(double));
            end = free + size;
            blocks.Add((nint)free);
        }
        var taken = free;
        free += count;
        NativeMemory.Clear(taken, (nuint)count * sizeof(double));
        return taken;
    }

    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    private void Release()
    {
        foreach (var block in blocks)
            NativeMemory.AlignedFree((void*)block);
        blocks.Clear();
    }
}
