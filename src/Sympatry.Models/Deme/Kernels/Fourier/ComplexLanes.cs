using Sympatry.Models.Numerics;

namespace Sympatry.Models.Deme.Kernels.Fourier;

/// <summary>A complex number in each lane. In memory it is the vector of real parts, and then that of imaginary parts.</summary>
internal struct ComplexLanes<T>
    where T : unmanaged, ILanes<T>
{
    public T Re;
    public T Im;
}
