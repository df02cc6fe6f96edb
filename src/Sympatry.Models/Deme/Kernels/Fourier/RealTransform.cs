using System.Diagnostics;
using System.Runtime.CompilerServices;
using Sympatry.Models.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>
/// A Fourier transform of an even number of real values, in place, with a different row in each lane. Neighbouring values are read as
/// one complex value, which halves the work. Modes k and −k of that transform then give two modes of the real one.
/// </summary>
/// <remarks>The modes are in the order of <see cref="ComplexTransform{T}"/>, and the highest follows them, past the last value.</remarks>
internal sealed unsafe class RealTransform<T>
    where T : unmanaged, ILanes<T>
{
    private readonly ComplexTransform<T> halved;
    private readonly ModePair[] pairs;

    public RealTransform(int length)
    {
        Debug.Assert(length > 0 && length % 2 == 0);
        var half = length / 2;
        halved = new ComplexTransform<T>(half);
        var placeOf = new int[half + 1];
        for (var place = 0; place < half; place++)
            placeOf[halved.Modes[place]] = place;
        placeOf[half] = half;
        pairs = new ModePair[(half / 2) + 1];
        var count = 0;
        for (var place = 0; place < half; place++)
        {
            // The twiddle factor is −i e^(2πi k/length).
            var mode = halved.Modes[place];
            if (place <= placeOf[half - mode])
                pairs[count++] = new ModePair(place, placeOf[half - mode], Phasor.OfTurns((4L * mode) + (3L * length), 4L * length));
        }
        Debug.Assert(count == pairs.Length);
    }

    /// <summary>The forward transform gives the usual modes times this, and the inverse gives the values times the length.</summary>
    public static double ForwardFactor => 2;

    /// <param name="values">Two more vectors than the transform is long, which the caller asserts.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Forward(T* values, Prefetcher prefetcher)
    {
        var modes = (ComplexLanes<T>*)values;
        halved.Forward(modes, prefetcher);
        modes[halved.Length] = modes[0];
        prefetcher.Tick();
        MixPairs<Parting>(modes);
    }

    /// <inheritdoc cref="Forward"/>
    [MethodImpl(AggressiveOptimization)]
    public void Inverse(T* values, Prefetcher prefetcher)
    {
        var modes = (ComplexLanes<T>*)values;
        prefetcher.Tick();
        MixPairs<Joining>(modes);
        halved.Inverse(modes, prefetcher);
    }

    /// <summary>
    /// With the sum S and the difference D of one mode and the other's conjugate, the pair becomes S + wD and the conjugate of S − wD.
    /// The way back is the same, with the conjugate of the twiddle factor w.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void MixPairs<TWay>(ComplexLanes<T>* modes)
        where TWay : struct
    {
        fixed (ModePair* first = pairs)
        {
            for (ModePair* pair = first, end = first + pairs.Length; pair < end; pair++)
            {
                T* a = (T*)((byte*)modes + pair->Bytes), b = (T*)((byte*)modes + pair->OtherBytes);
                T sumRe = a[0] + b[0], differenceRe = a[0] - b[0], sumIm = a[1] - b[1], differenceIm = a[1] + b[1];
                T cos = T.All(pair->Twiddle.Cos), sin = T.All(pair->Twiddle.Sin);
                T turnedRe, turnedIm;
                if (typeof(TWay) == typeof(Parting))
                {
                    turnedRe = T.MultiplySubtract(differenceRe, cos, differenceIm * sin);
                    turnedIm = T.MultiplyAdd(differenceIm, cos, differenceRe * sin);
                }
                else
                {
                    turnedRe = T.MultiplyAdd(differenceRe, cos, differenceIm * sin);
                    turnedIm = T.MultiplySubtract(differenceIm, cos, differenceRe * sin);
                }
                a[0] = sumRe + turnedRe;
                a[1] = sumIm + turnedIm;
                b[0] = sumRe - turnedRe;
                b[1] = turnedIm - sumIm;
            }
        }
    }

    private readonly struct ModePair(int place, int otherPlace, Phasor twiddle)
    {
        public readonly nint Bytes = place * sizeof(ComplexLanes<T>);
        public readonly nint OtherBytes = otherPlace * sizeof(ComplexLanes<T>);
        public readonly Phasor Twiddle = twiddle;
    }

    private struct Parting;

    private struct Joining;
}
