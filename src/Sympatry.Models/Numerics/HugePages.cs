using System.Runtime.InteropServices;

namespace Sympatry.Models.Numerics;

internal static unsafe partial class HugePages
{
    private const nuint CacheLine = 64, HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>Asks Linux for huge pages if the block is large, since with small ones most random reads also miss the TLB.</summary>
    public static void* Allocate(nuint bytes)
    {
        if (bytes < HugePage || !OperatingSystem.IsLinux())
            return NativeMemory.AlignedAlloc(bytes, CacheLine);
        var block = NativeMemory.AlignedAlloc(bytes, HugePage);
        // It is only advice, so a refusal changes nothing but speed.
        _ = Advise(block, bytes, AdviseHugePages);
        return block;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(void* start, nuint bytes, int advice);
}
