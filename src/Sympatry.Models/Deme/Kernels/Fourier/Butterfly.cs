namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>A complex vector in code that is being written.</summary>
internal sealed record ComplexOperand(Operand Re, Operand Im);

/// <summary>Writes the straight-line code of one small Fourier transform: output k is the sum of input j times e^(2πi jk/radix).</summary>
/// <remarks>
/// Each input is asked for once, as late as it can be, and each output is handed over as soon as it can be. That keeps few values in
/// registers. No output is handed over until all inputs have been read for the last time, so it may overwrite one.
/// </remarks>
/// <param name="radix">An odd prime, twice one, 2, 4 or 8.</param>
/// <param name="roots">
/// The address of a <see cref="Phasor"/> for each root of unity of the radix. Were they constants, the JIT compiler would keep them all
/// in registers, and spill the values.
/// </param>
internal sealed class Butterfly(VectorCode code, int radix, Operand roots)
{
    // Where the sums and differences of an odd prime go, unless the registers have room for them and for eight more vectors.
    private readonly Operand? scratch = radix % 2 == 1 && (2 * radix) + 6 > code.Registers ? code.NewScratch(2 * radix) : null;

    public delegate ComplexOperand Inputs(int index);

    public delegate void Outputs(int index, ComplexOperand value);

    public void Write(Inputs input, Outputs output)
    {
        if (radix == 2)
            WriteTwo(input(0), input(1), output);
        else if (radix == 4)
            WriteFour(input, output);
        else if (radix == 8)
            WriteEight(input, output);
        else if (radix % 2 == 0)
            WriteTwiceOdd(radix / 2, input, output);
        else
            WriteOdd(radix, input, output);
    }

    public ComplexOperand Keep(ComplexOperand value) => new(code.Keep(value.Re), code.Keep(value.Im));

    /// <summary>Both factors are used twice, so they must have been kept.</summary>
    public ComplexOperand Product(ComplexOperand value, ComplexOperand factor)
    {
        // With the plain products first, each fused one may overwrite its part of the value, and needs no copy.
        var crossed = Keep(Multiple(value, factor.Im));
        return new(code.MultiplySubtract(value.Re, factor.Re, crossed.Im), code.MultiplyAdd(value.Im, factor.Re, crossed.Re));
    }

    private void WriteTwo(ComplexOperand a, ComplexOperand b, Outputs output)
    {
        var (sum, difference) = SumAndDifference(a, b);
        output(0, sum);
        output(1, difference);
    }

    private void WriteFour(Inputs input, Outputs output)
    {
        var (oddSum, oddDifference) = SumAndDifference(input(1), input(3));
        var (evenSum, evenDifference) = SumAndDifference(input(0), input(2));
        output(0, Add(evenSum, oddSum));
        output(2, Subtract(evenSum, oddSum));
        output(1, PlusI(evenDifference, oddDifference));
        output(3, MinusI(evenDifference, oddDifference));
    }

    /// <summary>From two transforms of four: that of the inputs at even places, and that of the others, turned by eighths.</summary>
    private void WriteEight(Inputs input, Outputs output)
    {
        var odd = new ComplexOperand[4];
        WriteFour(index => input((2 * index) + 1), (index, value) => odd[index] = Keep(value));
        WriteFour(index => input(2 * index), (index, value) =>
        {
            var even = Keep(value);
            if (index % 2 == 0)
            {
                output(index, index == 0 ? Add(even, odd[0]) : PlusI(even, odd[2]));
                output(index + 4, index == 0 ? Subtract(even, odd[0]) : MinusI(even, odd[2]));
                return;
            }

            // One eighth of a turn is (1 + i)/√2, and three are −(1 − i)/√2.
            var turned = Keep(index == 1 ? PlusI(odd[1], odd[1]) : MinusI(odd[3], odd[3]));
            var root = index == 1 ? Math.Sqrt(0.5) : -Math.Sqrt(0.5);
            output(index, AddMultiple(even, turned, code.All(root)));
            output(index + 4, AddMultiple(even, turned, code.All(-root)));
        });
    }

    /// <summary>Two and an odd number share no factor, so in the right order their transforms need no turning (Good, 1958).</summary>
    private void WriteTwiceOdd(int odd, Inputs input, Outputs output)
    {
        var evenPart = new ComplexOperand[odd];
        WriteOdd(odd, index => input(2 * index), (index, value) => evenPart[index] = Keep(value));
        WriteOdd(odd, index => input(((2 * index) + odd) % (2 * odd)), (index, value) =>
        {
            // Of the outputs 'index' and 'index + odd', the even one is the sum.
            var oddPart = Keep(value);
            output(index + (index % 2 * odd), Add(evenPart[index], oddPart));
            output(index + ((1 - (index % 2)) * odd), Subtract(evenPart[index], oddPart));
        });
    }

    /// <summary>By the definition. The cosines weigh the sum of two opposite inputs, and the sines their difference.</summary>
    private void WriteOdd(int prime, Inputs input, Outputs output)
    {
        ComplexOperand[] sums = new ComplexOperand[prime / 2], differences = new ComplexOperand[prime / 2];
        for (var pair = 0; pair < sums.Length; pair++)
        {
            var (sum, difference) = SumAndDifference(input(1 + pair), input(prime - 1 - pair));
            (sums[pair], differences[pair]) = (SetAside(sum, 2 * pair), SetAside(difference, (2 * pair) + 1));
        }
        var first = Keep(input(0));
        output(0, sums.Aggregate(first, Add));
        for (var mode = 1; mode <= sums.Length; mode++)
        {
            var cosines = first;
            ComplexOperand? sines = null;
            for (var pair = 0; pair < sums.Length; pair++)
            {
                var root = mode * (1 + pair) % prime * (radix / prime);
                cosines = Keep(AddMultiple(cosines, sums[pair], code.Keep(code.All(roots, 2 * root))));
                var sin = code.Keep(code.All(roots, (2 * root) + 1));
                sines = Keep(sines is null ? Multiple(differences[pair], sin) : AddMultiple(sines, differences[pair], sin));
            }
            output(mode, PlusI(cosines, sines!));
            output(prime - mode, MinusI(cosines, sines!));
        }
    }

    private ComplexOperand SetAside(ComplexOperand value, int place)
    {
        if (scratch is null)
            return value;
        code.Store(scratch, 2 * place, value.Re);
        code.Store(scratch, (2 * place) + 1, value.Im);
        return new(code.Load(scratch, 2 * place), code.Load(scratch, (2 * place) + 1));
    }

    /// <summary>The second value is used twice. If it lies in memory, both operations read it there, which saves a load.</summary>
    private SumAndDifferencePair SumAndDifference(ComplexOperand first, ComplexOperand second)
    {
        first = Keep(first);
        return new(Keep(Add(first, second)), Keep(Subtract(first, second)));
    }

    private ComplexOperand Add(ComplexOperand a, ComplexOperand b) => new(code.Add(a.Re, b.Re), code.Add(a.Im, b.Im));

    private ComplexOperand Subtract(ComplexOperand a, ComplexOperand b) => new(code.Subtract(a.Re, b.Re), code.Subtract(a.Im, b.Im));

    /// <summary>a + i b.</summary>
    private ComplexOperand PlusI(ComplexOperand a, ComplexOperand b) => new(code.Subtract(a.Re, b.Im), code.Add(a.Im, b.Re));

    /// <summary>a − i b.</summary>
    private ComplexOperand MinusI(ComplexOperand a, ComplexOperand b) => new(code.Add(a.Re, b.Im), code.Subtract(a.Im, b.Re));

    private ComplexOperand Multiple(ComplexOperand value, Operand factor) =>
        new(code.Multiply(value.Re, factor), code.Multiply(value.Im, factor));

    private ComplexOperand AddMultiple(ComplexOperand sum, ComplexOperand value, Operand factor) =>
        new(code.MultiplyAdd(value.Re, factor, sum.Re), code.MultiplyAdd(value.Im, factor, sum.Im));

    private sealed record SumAndDifferencePair(ComplexOperand Sum, ComplexOperand Difference);
}
