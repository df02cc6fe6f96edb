using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sympatry.Models.Deme.Kernels;

/// <summary>Writes code that leaves one value on the stack. Each use writes it again, unless it has been kept in a variable.</summary>
internal delegate void Operand();

/// <summary>
/// Writes a method of vector arithmetic in IL. It uses the runtime's own vector types and calls no helper. So the JIT compiler folds loads
/// into the arithmetic, and has nothing to inline, which it would stop doing in a long method. Such a method checks no bounds.
/// </summary>
/// <remarks>
/// Without AVX, as on Arm, a register holds only two of four lanes. The method then runs twice, on each half of every vector in memory.
/// </remarks>
internal sealed class VectorCode
{
    private const int HalfBytes = 2 * sizeof(double);

    private readonly DynamicMethod method;
    private readonly ILGenerator code;
    private readonly int lanes;

    // Vector512<double> and Vector512, or those of fewer bits.
    private readonly Type vector, functions;

    // Only for a method that runs twice: where it starts, and the bytes from the start of a vector to the present half.
    private readonly Label again;
    private readonly LocalBuilder? half;

    /// <param name="arguments">How many the method takes. Each is an address or a number of bytes.</param>
    public VectorCode(string name, int lanes, int arguments)
    {
        // The first argument is not used. A delegate that has a target is called without moving the others.
        method = new DynamicMethod(name, null, [typeof(object), .. Enumerable.Repeat(typeof(nint), arguments)]);
        method.InitLocals = false;
        code = method.GetILGenerator();
        this.lanes = lanes;
        (vector, functions) = lanes == 8 ? (typeof(Vector512<double>), typeof(Vector512))
            : Avx.IsSupported ? (typeof(Vector256<double>), typeof(Vector256))
            : (typeof(Vector128<double>), typeof(Vector128));
        if (Avx.IsSupported)
            return;
        half = NewAddress(Bytes(0));
        again = code.DefineLabel();
        code.MarkLabel(again);
    }

    /// <summary>Whether this processor has <see cref="Between"/>, and a quick <see cref="MultiplyAdd"/>.</summary>
    public static bool CanShuffle => Fma.IsSupported;

    public int VectorBytes => lanes * sizeof(double);

    /// <summary>AVX-512 has 32 vector registers and AVX2 has 16. Where code needs more, the JIT compiler spills to the stack.</summary>
    public int Registers => lanes == 8 ? 32 : 16;

    public TDelegate Finish<TDelegate>()
        where TDelegate : Delegate
    {
        if (half is not null)
        {
            Advance(half, Bytes(HalfBytes));
            GoBackUnlessReached(again, half, Bytes(VectorBytes));
        }
        code.Emit(OpCodes.Ret);
        return method.CreateDelegate<TDelegate>(target: null);
    }

    public Operand Argument(int index) => () => code.Emit(OpCodes.Ldarg, (short)(1 + index));

    public LocalBuilder NewVector() => code.DeclareLocal(vector);

    public LocalBuilder NewAddress(Operand value)
    {
        var variable = code.DeclareLocal(typeof(nint));
        Set(variable, value);
        return variable;
    }

    /// <summary>The address of some vectors on the stack. They are aligned, which those that the JIT compiler spills are not.</summary>
    public Operand NewScratch(int vectors) => Get(NewAddress(() =>
    {
        Bytes((vectors + 1) * VectorBytes)();
        code.Emit(OpCodes.Localloc);
        Bytes(VectorBytes - 1)();
        code.Emit(OpCodes.Add);
        Bytes(-VectorBytes)();
        code.Emit(OpCodes.And);
    }));

    public Operand Get(LocalBuilder variable) => () => code.Emit(OpCodes.Ldloc, variable);

    public void Set(LocalBuilder variable, Operand value)
    {
        value();
        code.Emit(OpCodes.Stloc, variable);
    }

    /// <summary>Works a vector out now, for later use.</summary>
    public Operand Keep(Operand value)
    {
        var variable = NewVector();
        Set(variable, value);
        return Get(variable);
    }

    public Operand Bytes(int count) => () =>
    {
        code.Emit(OpCodes.Ldc_I4, count);
        code.Emit(OpCodes.Conv_I);
    };

    public Operand Offset(Operand address, Operand bytes) => () =>
    {
        address();
        bytes();
        code.Emit(OpCodes.Add);
    };

    public void Advance(LocalBuilder address, Operand bytes) => Set(address, Offset(Get(address), bytes));

    /// <summary>The vector that lies some vectors past an address.</summary>
    public Operand Load(Operand address, int vectors) => () =>
    {
        AddressOf(address, vectors)();
        code.Emit(OpCodes.Ldobj, vector);
    };

    public void Store(Operand address, int vectors, Operand value)
    {
        AddressOf(address, vectors)();
        value();
        code.Emit(OpCodes.Stobj, vector);
    }

    /// <summary>Asks for a cache line to be brought into the L2 cache, where the processor can be asked.</summary>
    public void Prefetch(Operand address)
    {
        if (Sse.IsSupported)
            Call(typeof(Sse).GetMethod(nameof(Sse.Prefetch1))!, address)();
    }

    /// <summary>A constant in every lane.</summary>
    public Operand All(double value) => Broadcast(() => code.Emit(OpCodes.Ldc_R8, value));

    /// <summary>The double that lies some doubles past an address, in every lane.</summary>
    public Operand All(Operand address, int doubles) => Broadcast(() =>
    {
        Offset(address, Bytes(doubles * sizeof(double)))();
        code.Emit(OpCodes.Ldind_R8);
    });

    public Operand Add(Operand left, Operand right) => Call(vector, "op_Addition", left, right);

    public Operand Subtract(Operand left, Operand right) => Call(vector, "op_Subtraction", left, right);

    public Operand Multiply(Operand left, Operand right) => Call(vector, "op_Multiply", left, right);

    /// <summary>left × right + addend, rounded once.</summary>
    public Operand MultiplyAdd(Operand left, Operand right, Operand addend) =>
        Call(functions, nameof(Vector256.FusedMultiplyAdd), left, right, addend);

    /// <summary>left × right − subtrahend, rounded once.</summary>
    public Operand MultiplySubtract(Operand left, Operand right, Operand subtrahend) =>
        lanes == 8 ? Call(typeof(Avx512F), nameof(Avx512F.FusedMultiplySubtract), left, right, subtrahend)
        : Fma.IsSupported ? Call(typeof(Fma), nameof(Fma.MultiplySubtract), left, right, subtrahend)
        : MultiplyAdd(left, right, Call(vector, "op_UnaryNegation", subtrahend));

    /// <summary>From the vectors that start at doubles n and n + 2, the one that starts at n + 1.</summary>
    public Operand Between(Operand lower, Operand upper)
    {
        const int OddThenEven = 0b01010101;
        var shuffle = (lanes == 8 ? typeof(Avx512F) : typeof(Avx)).GetMethod(nameof(Avx.Shuffle), [vector, vector, typeof(byte)])!;
        return Call(shuffle, lower, upper, () => code.Emit(OpCodes.Ldc_I4, OddThenEven & ((1 << lanes) - 1)));
    }

    /// <summary>Runs the body, which advances the counter, at least once and until the counter reaches the limit.</summary>
    public void Repeat(LocalBuilder counter, Operand limit, Action body)
    {
        var start = code.DefineLabel();
        code.MarkLabel(start);
        body();
        GoBackUnlessReached(start, counter, limit);
    }

    private void GoBackUnlessReached(Label start, LocalBuilder counter, Operand limit)
    {
        Get(counter)();
        limit();
        code.Emit(OpCodes.Blt_Un, start);
    }

    private Operand AddressOf(Operand address, int vectors) =>
        Offset(half is null ? address : Offset(address, Get(half)), Bytes(vectors * VectorBytes));

    private Operand Broadcast(Operand number) => Call(functions.GetMethod(nameof(Vector256.Create), 0, [typeof(double)])!, number);

    private Operand Call(Type owner, string name, params Operand[] vectors) =>
        Call(owner.GetMethod(name, [.. Enumerable.Repeat(vector, vectors.Length)])!, vectors);

    private Operand Call(MethodInfo called, params Operand[] operands) => () =>
    {
        foreach (var operand in operands)
            operand();
        code.Emit(OpCodes.Call, called);
    };
}
