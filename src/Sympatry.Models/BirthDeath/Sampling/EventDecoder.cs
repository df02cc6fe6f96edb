using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sympatry.Models.BirthDeath.Sampling;

/// <summary>
/// Reads an event from one random word. The word is taken as a fraction and multiplied by N. The whole part is the slot that is
/// drawn uniformly, and the fraction that is left sets the kind of event. The two are independent to within N / 2⁶⁴.
/// </summary>
internal readonly struct EventDecoder(BirthDeathRules rules, int individuals)
{
    // The fraction is halved, since AVX2 compares only signed numbers.
    //
    //   0             lastMigration     selectionsAbove          2⁶³
    //   | migration   | replication     | negative selection     |
    private readonly long lastMigration = Share(1 / rules.TotalRate);
    private readonly long selectionsAbove = long.MaxValue - Share(rules.SelectionRate / rules.TotalRate);

    /// <summary>Overwrites random words with their events. The length must be a multiple of 4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(Span<Event> events)
    {
        Debug.Assert(events.Length % Vector256<long>.Count == 0 && Unsafe.SizeOf<CommunitySlot>() == 1 << Event.KindBits);
        var count = Vector256.Create((ulong)individuals);
        var lowHalf = Vector256.Create((ulong)uint.MaxValue);
        var migrationsTo = Vector256.Create(lastMigration);

        // Rounding must not let the two ends overlap where there is no replication.
        var replicationsTo = Vector256.Create(rules.ReplicationRate == 0 ? lastMigration : Math.Max(lastMigration, selectionsAbove));
        foreach (ref var bits in MemoryMarshal.Cast<Event, Vector256<ulong>>(events))
        {
            // Long multiplication, in digits of 32 bits.
            var low = MultiplyLowHalves(bits, count);
            var high = MultiplyLowHalves(bits >> 32, count) + (low >> 32);
            var fraction = (((high << 32) | (low & lowHalf)) >> 1).AsInt64();

            // A comparison gives −1 in each lane where it holds.
            var isOther = Vector256.GreaterThan(fraction, migrationsTo);
            var isSelection = Vector256.GreaterThan(fraction, replicationsTo);
            var kind = Vector256.Create(Event.Migration)
                ^ (isOther & Vector256.Create(Event.Migration ^ Event.Replication))
                ^ (isSelection & Vector256.Create(Event.Replication ^ Event.Selection));
            bits = ((high >> 32) << Event.KindBits) | kind.AsUInt64();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ulong> MultiplyLowHalves(Vector256<ulong> left, Vector256<ulong> right) => Avx2.IsSupported
        ? Avx2.Multiply(left.AsUInt32(), right.AsUInt32())
        : (left & Vector256.Create((ulong)uint.MaxValue)) * right;

    // The conversion saturates, so a share of 1 takes in every word.
    private static long Share(double share) => (long)Math.ScaleB(share, 63);
}
