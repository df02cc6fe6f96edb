using System.Reflection;
using System.Runtime.CompilerServices;
using Sympatry.Modeling.Adapters;

namespace Sympatry.Modeling;

/// <summary>The order in which a step visits the sites of a lattice.</summary>
public enum UpdateOrder
{
    /// <summary>All at once, as in a cellular automaton. Each site sees its neighbours' old values, and may change only itself.</summary>
    Simultaneous,

    /// <summary>One at a time, each once, in a fixed order. A site sees the latest values, and may change its neighbours.</summary>
    Sequential,

    /// <summary>One at a time, drawn at random, once each on average. Otherwise like <see cref="Sequential"/>.</summary>
    RandomSequential,
}

/// <summary>
/// A model on a periodic square lattice, given as the rule for one site. The state is the sites alone.
/// The lattice is cut into tiles for you, and the results do not depend on the tiles.
/// </summary>
/// <typeparam name="T">What a site holds: a number, a bool, an enum, or a struct of those.</typeparam>
public abstract class Lattice<T> : ModelRules
    where T : unmanaged
{
    private static readonly (int Dx, int Dy)[] Offsets = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];

    /// <summary>The number of columns and of rows.</summary>
    public abstract (int Width, int Height) Shape { get; }

    /// <summary>The order in which a step visits the sites.</summary>
    public abstract UpdateOrder Order { get; }

    /// <summary>How many rows or columns away a site may look, or change a neighbour.</summary>
    public virtual int Reach => 1;

    /// <summary>The offsets of the sites that share an edge with a site.</summary>
    protected static ReadOnlySpan<(int Dx, int Dy)> FourNeighbours => Offsets.AsSpan(0, 4);

    /// <summary>The offsets of the sites that share an edge or a corner with a site.</summary>
    protected static ReadOnlySpan<(int Dx, int Dy)> EightNeighbours => Offsets;

    /// <summary>Set only while the observables of the whole lattice are worked out.</summary>
    internal Func<Delegate, double>? MeanLookup { get; set; }

    /// <summary>Sets a site's value at step 0. Its neighbours are not there yet.</summary>
    public abstract void Start(Site site);

    /// <summary>Updates one site.</summary>
    public abstract void Step(Site site);

    /// <summary>In an observable of the whole lattice, the mean over all sites of an observable that takes a site.</summary>
    protected double Mean<TValue>(Func<Site, TValue> observable) => MeanLookup?.Invoke(observable)
        ?? throw new InvalidOperationException("Mean can be used only in an [Observable] property. A site sees nothing beyond its Reach.");

    internal sealed override RulesAdapter CreateAdapter(RulesDeclaration declaration) => new LatticeAdapter<T>(declaration);

    /// <summary>One site, and the way to its neighbours. It is good only during the call that it is passed to.</summary>
    public readonly struct Site
    {
        private readonly RowWindow<T> window;

        // Whether no column within reach wraps. It is a constant where a rule is inlined, and only one kind of lookup is then compiled.
        private readonly bool isInterior;

        internal Site(RowWindow<T> window, int x, bool isInterior = false)
        {
            this.window = window;
            this.isInterior = isInterior;
            X = x;
        }

        internal static ConstructorInfo Constructor =>
            typeof(Site).GetConstructors(BindingFlags.Instance | BindingFlags.NonPublic).Single();

        /// <summary>The column, from 0.</summary>
        public int X { get; }

        /// <summary>The row, from 0 at the top.</summary>
        public int Y => window.Y;

        /// <summary>What the site holds. Assign to it to change the site.</summary>
        public ref T Value => ref window.Own(X);

        /// <summary>The site <paramref name="dx"/> columns to the right and <paramref name="dy"/> rows down. The edges wrap.</summary>
        public T this[int dx, int dy]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => window.At(X, dx, dy, isInterior);

            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            set => window.Writable(X, dx, dy, isInterior) = value;
        }
    }
}
