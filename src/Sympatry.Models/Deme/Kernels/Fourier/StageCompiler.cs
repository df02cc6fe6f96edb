using System.Reflection.Emit;
using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>Runs one stage of a transform over consecutive nodes. All four are addresses, whose bounds the caller asserts.</summary>
/// <param name="twiddles">For each node, a <see cref="Phasor"/> for each of its parts but the first.</param>
/// <param name="roots">A <see cref="Phasor"/> for each root of unity of the radix.</param>
internal delegate void StagePass(nint values, nint end, nint twiddles, nint roots);

/// <summary>A stage of a <see cref="ComplexTransform{T}"/>. A node is as many parts as the radix, each a stride of values long.</summary>
/// <param name="HasTwiddles">False for the first stage, whose twiddle factors are all 1.</param>
internal sealed record StageShape(int Lanes, int Radix, int Stride, bool HasTwiddles, bool IsInverse);

/// <summary>Compiles the loop of a stage. Each of its butterflies takes one value from each part of a node, and replaces them.</summary>
/// <remarks>
/// Going forward, the inputs are multiplied by the node's twiddle factors. The inverse multiplies the outputs instead, and exchanges real
/// and imaginary parts as it loads and stores. That reverses every rotation, so one butterfly serves both ways.
/// </remarks>
internal sealed class StageCompiler
{
    /// <summary>Up to this radix, a node's twiddle factors stay in registers.</summary>
    private const int MaxRadixWithRoom = 4;

    private static readonly Memo<StageShape, StagePass> Compiled = new(capacity: 1024);

    private readonly StageShape shape;
    private readonly VectorCode code;
    private readonly Butterfly butterfly;
    private readonly LocalBuilder values, twiddles;

    private StageCompiler(StageShape shape)
    {
        this.shape = shape;
        code = new VectorCode($"Radix{shape.Radix}", shape.Lanes, arguments: 4);
        butterfly = new Butterfly(code, shape.Radix, roots: code.Argument(3));
        values = code.NewAddress(code.Argument(0));
        twiddles = code.NewAddress(code.Argument(2));
    }

    private int ValueBytes => 2 * code.VectorBytes;

    public static StagePass For(StageShape shape) => Compiled.Get(shape, _ => new StageCompiler(shape).Compile());

    private StagePass Compile()
    {
        code.Repeat(values, code.Argument(1), WriteNode);
        return code.Finish<StagePass>();
    }

    private void WriteNode()
    {
        var held = new ComplexOperand?[shape.Radix];
        if (shape.Stride == 1)
        {
            WriteButterfly(held);
        }
        else
        {
            for (var part = 1; part < shape.Radix && shape.HasTwiddles && shape.Radix <= MaxRadixWithRoom; part++)
                held[part] = LoadTwiddle(part);
            var endOfPart = code.NewAddress(code.Offset(code.Get(values), code.Bytes(shape.Stride * ValueBytes)));
            code.Repeat(values, code.Get(endOfPart), () => WriteButterfly(held));
        }
        code.Advance(values, code.Bytes((shape.Radix - 1) * shape.Stride * ValueBytes));
        code.Advance(twiddles, code.Bytes((shape.Radix - 1) * 2 * sizeof(double)));
    }

    /// <param name="held">The twiddle factors that are in registers already.</param>
    private void WriteButterfly(ComplexOperand?[] held)
    {
        ComplexOperand Turned(int part, ComplexOperand value) => butterfly.Product(butterfly.Keep(value), held[part] ?? LoadTwiddle(part));
        bool IsTurned(int part) => shape.HasTwiddles && part > 0;
        butterfly.Write(
            part => IsTurned(part) && !shape.IsInverse ? butterfly.Keep(Turned(part, Load(part))) : Load(part),
            (part, value) => Store(part, IsTurned(part) && shape.IsInverse ? Turned(part, value) : value));
        code.Advance(values, code.Bytes(ValueBytes));
    }

    private ComplexOperand LoadTwiddle(int part) =>
        butterfly.Keep(new(code.All(code.Get(twiddles), 2 * (part - 1)), code.All(code.Get(twiddles), (2 * (part - 1)) + 1)));

    private ComplexOperand Load(int part) => new(code.Load(code.Get(values), RealAt(part)), code.Load(code.Get(values), RealAt(part) ^ 1));

    private void Store(int part, ComplexOperand value)
    {
        code.Store(code.Get(values), RealAt(part), value.Re);
        code.Store(code.Get(values), RealAt(part) ^ 1, value.Im);
    }

    /// <summary>The vector that counts as a value's real part. The other of its two is the imaginary part.</summary>
    private int RealAt(int part) => (2 * part * shape.Stride) + (shape.IsInverse ? 1 : 0);
}
