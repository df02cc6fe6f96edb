using Sympatry.Modeling.Parameters;
using Sympatry.Modeling.Simulations;

namespace Sympatry.Modeling.Adapters;

/// <summary>A lattice's size and reach, and how its step is arranged so that tiles need only one exchange of rows.</summary>
/// <remarks>
/// A sequential step goes through the rows in phases. The rows of one phase are more than twice the reach apart, so no two of them touch
/// the same site, and their order does not matter. With a reach of 1 and 8 rows, the phases of the rows are 0 1 2 0 1 2 3 4.
/// Each phase leaves the outermost rows of a tile's halo out of date, so the halo starts deep enough to last through all of them.
/// A tile repeats its neighbours' work on those rows, with the same random numbers, since each row brings its stream along.
/// </remarks>
internal sealed record LatticeGeometry(int Width, int Height, int Reach, UpdateOrder Order)
{
    public const int MaxReach = 100;

    private const int MaxSide = 1 << 20;

    // While one row has its turn, what it has just passed to a neighbour can only come back. That slows movement from row to row,
    // by 4% for pure exchange if a row takes all its updates at once. More rounds make that less, and the halo deeper.
    private const int RandomRounds = 4;

    public double Sites => (double)Width * Height;

    /// <summary>The number of rows that one site can touch.</summary>
    public int WindowRows => (2 * Reach) + 1;

    /// <summary>On a lower lattice a site meets the same row from both sides, which separate copies in a halo cannot reproduce.</summary>
    public bool CanBeTiled => Height >= WindowRows;

    /// <summary>The rows that are left over after the last whole group each get a phase of their own.</summary>
    public int Phases => Order == UpdateOrder.Simultaneous ? 1 : WindowRows + (Height % WindowRows);

    /// <summary>How many times a step goes through the phases.</summary>
    public int Rounds => Order == UpdateOrder.RandomSequential ? RandomRounds : 1;

    public int HaloRows => RowsUpdatedBeyondTile(phasesLeft: (Rounds * Phases) - 1) + Reach;

    /// <summary>The sites of each row that a round visits. Over all rounds, that is the row's length.</summary>
    public int VisitsIn(int round) => (Width * (round + 1) / Rounds) - (Width * round / Rounds);

    public int PhaseOf(int row)
    {
        if (Order == UpdateOrder.Simultaneous)
            return 0;
        var y = Wrap(row);
        var groupedRows = Height - (Height % WindowRows);
        return y < groupedRows ? y % WindowRows : WindowRows + (y - groupedRows);
    }

    /// <summary>How far into its halo a tile works, so that after the last phase its observables can still see all neighbours.</summary>
    public int RowsUpdatedBeyondTile(int phasesLeft) => Order == UpdateOrder.Simultaneous ? Reach : 2 * Reach * (phasesLeft + 1);

    public int Wrap(int row) => ((row % Height) + Height) % Height;

    /// <summary>The columns whose neighbours need no wrapping. A narrow lattice has none.</summary>
    public UnitRange InteriorColumns => Width > 2 * Reach ? new(Reach, Width - Reach) : new(0, 0);

    public int WrapColumn(int column) => ((column % Width) + Width) % Width;

    /// <exception cref="ParameterException">The rules gave a size or a reach that cannot be run.</exception>
    public void Validate()
    {
        if (Width is < 1 or > MaxSide || Height is < 1 or > MaxSide)
            throw new ParameterException("", $"The lattice's Shape is {Width} by {Height}, but each side must be from 1 to {MaxSide}.");
        if (Reach is < 0 or > MaxReach)
            throw new ParameterException("", $"The lattice's Reach is {Reach}, but it must be from 0 to {MaxReach}.");
    }
}
