using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Sympatry.Modeling;
using Sympatry.Modeling.Simulations;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>Gives a kernel the habitat's capacities. They are read from the map itself, so that no tile or replica holds a copy.</summary>
internal sealed unsafe class CapacityRows(StepPlan plan)
{
    private readonly Map? map = plan.Rules.Habitat?.Capacities;

    // A vector must not read past the map's end, so a row that it would is copied here.
    private readonly double[] padded = new double[plan.Rules.Habitat is null ? 0 : plan.SlabWidth];

    /// <summary>The doubles from a site's capacity to that of the site below, which is prefetched while it breeds.</summary>
    public nint LookAhead { get; } = plan.Rules.Width;

    /// <summary>The value, but 0 at the sites that are not habitable.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T OnHabitat<T>(T value, T capacity)
        where T : unmanaged, ILanes<T> => T.ZeroIfBelow(value, capacity, T.All(double.Epsilon));

    /// <summary>It never faults, so it may run past the map's end.</summary>
    /// <remarks>Fetched in this way, the map does not push the fields out of the last cache.</remarks>
    [MethodImpl(AggressiveInlining)]
    public static void Prefetch(double* capacity)
    {
        if (Sse.IsSupported)
            Sse.PrefetchNonTemporal(capacity);
    }

    /// <summary>A pass down a slab meets a new small page in every row, which on a large map costs more than the division.</summary>
    public void UseHugePages(UnitRange rows)
    {
        if (map is not null)
            HugePages.Collapse(map.Values[(rows.Start * map.Width)..(rows.End * map.Width)]);
    }

    /// <summary>A row's capacities within a slab, padded to whole groups. Empty without a habitat, which pins as null.</summary>
    [MethodImpl(AggressiveInlining)]
    public ReadOnlySpan<double> SlabRow(int slab, int row)
    {
        if (map is null)
            return default;
        var rest = map.Values[((row * map.Width) + (slab * plan.SlabWidth))..];
        var length = StepPlan.RoundUp(plan.ColumnsOf(slab), StepPlan.Group);
        if (rest.Length >= length)
            return rest[..length];
        rest.CopyTo(padded);
        return padded;
    }
}

/// <summary>As a type argument, this or <see cref="InHabitat"/> makes the JIT compiler emit a loop of its own for the case.</summary>
internal struct Everywhere;

internal struct InHabitat;
