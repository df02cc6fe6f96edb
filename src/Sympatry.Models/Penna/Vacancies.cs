using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Sympatry.Models.Penna;

/// <summary>
/// New places in a <see cref="Population"/>, which are filled in order. It holds pointers, since an array cannot hold spans.
/// A population's memory is native, and moves only when its count changes.
/// </summary>
internal unsafe struct Vacancies(PopulationColumns places, int count)
{
    private readonly uint* lives = AddressOf(places.Lives);
    private readonly uint* maternalAgeing = AddressOf(places.MaternalAgeing);
    private readonly uint* paternalAgeing = AddressOf(places.PaternalAgeing);
    private readonly uint* maternalTrait = AddressOf(places.MaternalTrait);
    private readonly uint* paternalTrait = AddressOf(places.PaternalTrait);
    private readonly int count = count;
    private nint filled;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Fill(in Genome genome, uint life)
    {
        Debug.Assert(filled < count);
        var place = filled;
        filled = place + 1;
        lives[place] = life;
        maternalAgeing[place] = genome.MaternalAgeing;
        paternalAgeing[place] = genome.PaternalAgeing;
        maternalTrait[place] = genome.MaternalTrait;
        paternalTrait[place] = genome.PaternalTrait;
    }

    private static uint* AddressOf(Span<uint> words) => (uint*)Unsafe.AsPointer(ref words[0]);
}
