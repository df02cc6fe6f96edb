using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Numerics;

/// <summary>A vector of doubles, so that a kernel is written once for every width. Each lane's result is the same at any width.</summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T All(double value);

    /// <summary>left × right + addend, rounded once.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    /// <summary>Adds left × right to the sum, rounded once. In a loop, <see cref="MultiplyAdd"/> would need a copy too.</summary>
    static abstract void AddProduct(ref T sum, T left, T right);

    /// <summary>The addition reads the memory itself, which the operator cannot.</summary>
    static abstract T AddFrom(T value, T* other);

    /// <summary>Like <see cref="AddFrom"/>.</summary>
    static abstract T MultiplyFrom(T value, T* other);

    /// <summary>left × right − subtrahend, rounded once.</summary>
    static abstract T MultiplySubtract(T left, T right, T subtrahend);

    /// <summary>Neither operand may be NaN, since platforms disagree about the result.</summary>
    static abstract T Max(T left, T right);

    /// <summary>Neither operand may be NaN, since platforms disagree about the result.</summary>
    static abstract T Min(T left, T right);

    /// <summary><paramref name="below"/> where <paramref name="test"/> is below <paramref name="limit"/>, and else the other.</summary>
    static abstract T IfBelow(T test, T limit, T below, T otherwise);

    /// <summary>The value, but 0 where <paramref name="test"/> is below <paramref name="limit"/>.</summary>
    static abstract T ZeroIfBelow(T value, T test, T limit);

    /// <summary>Moves the lowest 12 bits into the sign and exponent.</summary>
    static abstract T LowBitsAsExponent(T value);

    /// <summary>Transposes a square of <see cref="Count"/> vectors, in place if need be. The caller asserts the bounds.</summary>
    /// <remarks>
    /// A stride is the number of doubles from one vector to the next.
    /// <code>
    /// from                [a0 a1 a2 a3]        to              [a0 b0 c0 d0]
    /// from + fromStride   [b0 b1 b2 b3]   →    to + toStride   [a1 b1 c1 d1]
    /// ...                                      ...
    /// </code>
    /// </remarks>
    static abstract void Transpose(double* from, nint fromStride, double* to, nint toStride);
}

/// <summary>For AVX-512.</summary>
internal unsafe struct EightLanes(Vector512<double> lanes) : ILanes<EightLanes>
{
    private Vector512<double> lanes = lanes;

    public static int Count
    {
        [MethodImpl(AggressiveInlining)]
        get => 8;
    }

    [MethodImpl(AggressiveInlining)]
    public static EightLanes operator +(EightLanes left, EightLanes right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes operator -(EightLanes left, EightLanes right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes operator *(EightLanes left, EightLanes right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes operator /(EightLanes left, EightLanes right) => new(left.lanes / right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes All(double value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static EightLanes MultiplyAdd(EightLanes left, EightLanes right, EightLanes addend) =>
        new(Vector512.FusedMultiplyAdd(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref EightLanes sum, EightLanes left, EightLanes right) =>
        sum.lanes = Vector512.FusedMultiplyAdd(left.lanes, right.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes AddFrom(EightLanes value, EightLanes* other) => new(value.lanes + other->lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes MultiplyFrom(EightLanes value, EightLanes* other) => new(value.lanes * other->lanes);

    [MethodImpl(AggressiveInlining)]
    public static EightLanes MultiplySubtract(EightLanes left, EightLanes right, EightLanes subtrahend) =>
        new(Avx512F.FusedMultiplySubtract(left.lanes, right.lanes, subtrahend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static EightLanes Max(EightLanes left, EightLanes right) => new(Vector512.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static EightLanes Min(EightLanes left, EightLanes right) => new(Vector512.MinNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static EightLanes IfBelow(EightLanes test, EightLanes limit, EightLanes below, EightLanes otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(test.lanes, limit.lanes), below.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static EightLanes ZeroIfBelow(EightLanes value, EightLanes test, EightLanes limit) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(test.lanes, limit.lanes), Vector512<double>.Zero, value.lanes));

    [MethodImpl(AggressiveInlining)]
    public static EightLanes LowBitsAsExponent(EightLanes value) => new((value.lanes.AsInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static void Transpose(double* from, nint fromStride, double* to, nint toStride)
    {
        Debug.Assert(fromStride >= Count && toStride >= Count);
        var (even01, odd01) = Interleave(from, fromStride);
        var (even23, odd23) = Interleave(from + (2 * fromStride), fromStride);
        var (even45, odd45) = Interleave(from + (4 * fromStride), fromStride);
        var (even67, odd67) = Interleave(from + (6 * fromStride), fromStride);
        StoreAlternateRows(even01, even23, even45, even67, to, 2 * toStride);
        StoreAlternateRows(odd01, odd23, odd45, odd67, to + toStride, 2 * toStride);
    }

    [MethodImpl(AggressiveInlining)]
    private static (Vector512<double> Even, Vector512<double> Odd) Interleave(double* from, nint stride)
    {
        Vector512<double> first = Vector512.Load(from), second = Vector512.Load(from + stride);
        return (Avx512F.UnpackLow(first, second), Avx512F.UnpackHigh(first, second));
    }

    [MethodImpl(AggressiveInlining)]
    private static void StoreAlternateRows(
        Vector512<double> a, Vector512<double> b, Vector512<double> c, Vector512<double> d, double* to, nint stride)
    {
        const byte EvenPairs = 0x88, OddPairs = 0xDD;
        Vector512<double> evenTop = Avx512F.Shuffle4x128(a, b, EvenPairs), evenBottom = Avx512F.Shuffle4x128(c, d, EvenPairs);
        Vector512<double> oddTop = Avx512F.Shuffle4x128(a, b, OddPairs), oddBottom = Avx512F.Shuffle4x128(c, d, OddPairs);
        Avx512F.Shuffle4x128(evenTop, evenBottom, EvenPairs).Store(to);
        Avx512F.Shuffle4x128(oddTop, oddBottom, EvenPairs).Store(to + stride);
        Avx512F.Shuffle4x128(evenTop, evenBottom, OddPairs).Store(to + (2 * stride));
        Avx512F.Shuffle4x128(oddTop, oddBottom, OddPairs).Store(to + (3 * stride));
    }
}

/// <summary>For AVX2, and for narrower hardware, where the runtime splits each operation in two.</summary>
internal unsafe struct FourLanes(Vector256<double> lanes) : ILanes<FourLanes>
{
    private Vector256<double> lanes = lanes;

    public static int Count
    {
        [MethodImpl(AggressiveInlining)]
        get => 4;
    }

    [MethodImpl(AggressiveInlining)]
    public static FourLanes operator +(FourLanes left, FourLanes right) => new(left.lanes + right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes operator -(FourLanes left, FourLanes right) => new(left.lanes - right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes operator *(FourLanes left, FourLanes right) => new(left.lanes * right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes operator /(FourLanes left, FourLanes right) => new(left.lanes / right.lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes All(double value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static FourLanes MultiplyAdd(FourLanes left, FourLanes right, FourLanes addend) =>
        new(Vector256.FusedMultiplyAdd(left.lanes, right.lanes, addend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref FourLanes sum, FourLanes left, FourLanes right) =>
        sum.lanes = Vector256.FusedMultiplyAdd(left.lanes, right.lanes, sum.lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes AddFrom(FourLanes value, FourLanes* other) => new(value.lanes + other->lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes MultiplyFrom(FourLanes value, FourLanes* other) => new(value.lanes * other->lanes);

    [MethodImpl(AggressiveInlining)]
    public static FourLanes MultiplySubtract(FourLanes left, FourLanes right, FourLanes subtrahend) => new(Fma.IsSupported
        ? Fma.MultiplySubtract(left.lanes, right.lanes, subtrahend.lanes)
        : Vector256.FusedMultiplyAdd(left.lanes, right.lanes, -subtrahend.lanes));

    [MethodImpl(AggressiveInlining)]
    public static FourLanes Max(FourLanes left, FourLanes right) => new(Vector256.MaxNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static FourLanes Min(FourLanes left, FourLanes right) => new(Vector256.MinNative(left.lanes, right.lanes));

    [MethodImpl(AggressiveInlining)]
    public static FourLanes IfBelow(FourLanes test, FourLanes limit, FourLanes below, FourLanes otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(test.lanes, limit.lanes), below.lanes, otherwise.lanes));

    [MethodImpl(AggressiveInlining)]
    public static FourLanes ZeroIfBelow(FourLanes value, FourLanes test, FourLanes limit) =>
        new(Vector256.AndNot(value.lanes, Vector256.LessThan(test.lanes, limit.lanes)));

    [MethodImpl(AggressiveInlining)]
    public static FourLanes LowBitsAsExponent(FourLanes value) => new((value.lanes.AsInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static void Transpose(double* from, nint fromStride, double* to, nint toStride)
    {
        Debug.Assert(fromStride >= Count && toStride >= Count);
        Vector256<double> a = Vector256.Load(from), b = Vector256.Load(from + fromStride);
        Vector256<double> c = Vector256.Load(from + (2 * fromStride)), d = Vector256.Load(from + (3 * fromStride));
        if (!Avx.IsSupported)
        {
            for (var lane = 0; lane < 4; lane++)
                Vector256.Create(a[lane], b[lane], c[lane], d[lane]).Store(to + (lane * toStride));
            return;
        }
        const byte LowHalves = 0x20, HighHalves = 0x31;
        Vector256<double> evenTop = Avx.UnpackLow(a, b), evenBottom = Avx.UnpackLow(c, d);
        Vector256<double> oddTop = Avx.UnpackHigh(a, b), oddBottom = Avx.UnpackHigh(c, d);
        Avx.Permute2x128(evenTop, evenBottom, LowHalves).Store(to);
        Avx.Permute2x128(oddTop, oddBottom, LowHalves).Store(to + toStride);
        Avx.Permute2x128(evenTop, evenBottom, HighHalves).Store(to + (2 * toStride));
        Avx.Permute2x128(oddTop, oddBottom, HighHalves).Store(to + (3 * toStride));
    }
}
