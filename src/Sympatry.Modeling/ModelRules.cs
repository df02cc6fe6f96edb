using System.Runtime.CompilerServices;
using Sympatry.Modeling.Adapters;
using Sympatry.Modeling.Checks;
using Sympatry.Modeling.Figures;
using Sympatry.Modeling.Parameters;

namespace Sympatry.Modeling;

/// <summary>
/// What <see cref="Simulation"/> and <see cref="Lattice{T}"/> share. Derive from one of those two. Everything here is optional.
/// </summary>
public abstract class ModelRules
{
    /// <summary>The number of rows of a lattice that take turns, site by site. Each has its own random stream.</summary>
    internal const int Lanes = 4;

    private Streams streams;

    /// <summary>One line on what the model is, for <c>sympatry models</c> and the report.</summary>
    public virtual string Summary => "";

    /// <summary>The paper that the model comes from, for the report.</summary>
    public virtual string Citation => "";

    /// <summary>The number of steps, when an experiment does not give one.</summary>
    public virtual long DefaultSteps => 1000;

    /// <summary>Exact results, which <c>sympatry verify</c> compares the model with.</summary>
    public virtual IEnumerable<Check> Checks => [];

    /// <summary>The model's only source of random numbers. It is there in <c>Start</c> and <c>Step</c>, and is saved for you.</summary>
    public RandomStream Random
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => CurrentStream ?? throw NoRandomNumbers();
    }

    /// <summary>The number of the step: 0 in <c>Start</c>, and 1 in the first <c>Step</c>.</summary>
    public long Time { get; internal set; }

    internal RandomStream? CurrentStream
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Unsafe.Add(ref streams[0], Lane);
        set => streams[(int)Lane] = value;
    }

    /// <summary>Which of the streams is current, below <see cref="Lanes"/>. A number is cheaper to set than a reference.</summary>
    internal nint Lane { get; set; }

    /// <summary>Makes a <see cref="Model"/>, which the engine runs, out of a class of rules.</summary>
    /// <exception cref="InvalidModelException">The class cannot be run as it is declared.</exception>
    public static Model ToModel(Type rules, string name) => new RulesModel(new RulesDeclaration(rules), name);

    /// <summary>
    /// Checks the parameters, and fills the <see cref="NotSavedAttribute"/> fields that follow from them.
    /// It runs whenever the parameters have been set: to check an experiment, before the start, before each resume, and when a
    /// period changes them.
    /// </summary>
    public virtual void Prepare()
    {
    }

    /// <summary>Where theory puts a transition along a parameter, such as "temperature". NaN if there is none.</summary>
    public virtual double CriticalValue(string parameter) => double.NaN;

    /// <summary>Figures of the model's own, beside those that every model gets.</summary>
    public virtual IEnumerable<Figure> Figures(IRunData run) => [];

    /// <summary>In <see cref="Prepare"/>, refuses parameters that do not go together. Put their names in 'single quotes'.</summary>
    protected static void Require(bool condition, string message)
    {
        if (!condition)
            throw new ParameterException("", message);
    }

    /// <summary>Decides how the engine runs this kind of rules.</summary>
    internal abstract RulesAdapter CreateAdapter(RulesDeclaration declaration);

    private static InvalidOperationException NoRandomNumbers() => new(
        "Random can be used only in Start and Step. Anywhere else, the results would depend on how often the run is recorded or resumed.");

    [InlineArray(Lanes)]
    private struct Streams
    {
        private RandomStream? first;
    }
}
