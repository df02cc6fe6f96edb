using System.Runtime.InteropServices;

namespace Sympatry.Models.Numerics;

/// <summary>Zeroed doubles outside the managed heap, starting on a cache line. A vector may start at any of them.</summary>
internal sealed unsafe class AlignedDoubles : SafeHandle
{
    private const int CacheLine = 64;

    public AlignedDoubles(long count)
        : base(0, ownsHandle: true) => SetHandle((nint)NativeMemory.AllocZeroed(checked((nuint)((count * sizeof(double)) + (2 * CacheLine)))));

    public double* Start => (double*)((handle + CacheLine - 1) & -CacheLine);

    public override bool IsInvalid => handle == 0;

    protected override bool ReleaseHandle()
    {
        NativeMemory.Free((void*)handle);
        return true;
    }
}
