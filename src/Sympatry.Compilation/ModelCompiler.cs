using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using Sympatry.Experiments;
using Sympatry.Experiments.Text;
using Sympatry.Experiments.UserModels;
using Sympatry.Modeling;

namespace Sympatry.Compilation;

/// <summary>Compiles a model's source with Roslyn. It runs none of the model's code.</summary>
internal static class ModelCompiler
{
    private const int MaxErrorsShown = 10;

    // Those of a new C# project, so that an editor agrees with us, but with ours in place of the network's.
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        global using Sympatry.Modeling;
        """;

    private static readonly string[] FrameworkLibraries =
    [
        "System.Private.CoreLib", "System.Runtime", "System.Collections", "System.Collections.Concurrent", "System.Collections.Immutable",
        "System.Console", "System.Linq", "System.Memory", "System.Numerics.Vectors", "System.Runtime.InteropServices",
        "System.Runtime.Intrinsics", "System.Runtime.Numerics", "System.Security.Cryptography", "System.Threading",
        "System.Threading.Tasks.Parallel",
    ];

    private static readonly Dictionary<string, ReportDiagnostic> Severities = new()
    {
        [CompilerMessages.HidesVirtualMember] = ReportDiagnostic.Error,

        // Sympatry sets and reads a model's marked fields by reflection, so the compiler would call them unused.
        ["CS0169"] = ReportDiagnostic.Suppress,
        ["CS0414"] = ReportDiagnostic.Suppress,
        ["CS0649"] = ReportDiagnostic.Suppress,
    };

    // Fixed, so that a newer compiler reads a stored model as this one does.
    private static readonly CSharpParseOptions Language = new(LanguageVersion.CSharp14);

    /// <exception cref="BadInputException">The source has errors.</exception>
    public static ModelBuild Compile(ModelSource source)
    {
        var tree = CSharpSyntaxTree.ParseText(source.Text, Language, source.FileName, Encoding.UTF8);
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            optimizationLevel: OptimizationLevel.Debug,
            nullableContextOptions: NullableContextOptions.Annotations,
            deterministic: true,
            specificDiagnosticOptions: Severities);
        var compilation = CSharpCompilation.Create(
            ModelBuild.AssemblyName, [tree, CSharpSyntaxTree.ParseText(ImplicitUsings, Language)], References(), options);

        var semantics = compilation.GetSemanticModel(tree);
        var messages = new CompilerMessages(semantics);
        var (debuggable, diagnostics) = Emit(compilation);
        var bySeverity = diagnostics.ToLookup(diagnostic => diagnostic.Severity);
        RefuseAny([.. bySeverity[DiagnosticSeverity.Error].Select(messages.Describe)]);
        RefuseAny([.. LatticeCounters.ErrorsIn(semantics)]);

        var marked = SiteRuleInlining.Mark(compilation, semantics);
        var (optimized, _) = Emit(marked.WithOptions(options.WithOptimizationLevel(OptimizationLevel.Release)));
        var compilerWarnings = bySeverity[DiagnosticSeverity.Warning]
            .Where(diagnostic => diagnostic.Location.IsInSource)
            .Select(diagnostic => new CodeWarning(messages.Describe(diagnostic), BreaksRepeats: false));
        return new ModelBuild(optimized, debuggable, [.. Hazards.In(semantics), .. compilerWarnings]);
    }

    /// <summary>The libraries that this process itself runs on, so that no SDK is needed.</summary>
    private static IEnumerable<MetadataReference> References()
    {
        var framework = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        return FrameworkLibraries
            .Select(name => Path.Combine(framework, $"{name}.dll"))
            .Append(typeof(Model).Assembly.Location)
            .Select(path => MetadataReference.CreateFromFile(path));
    }

    private static (byte[] Assembly, IEnumerable<Diagnostic> Diagnostics) Emit(CSharpCompilation compilation)
    {
        using var assembly = new MemoryStream();
        var result = compilation.Emit(assembly, options: new EmitOptions(debugInformationFormat: DebugInformationFormat.Embedded));
        return (assembly.ToArray(), result.Diagnostics.OrderBy(diagnostic => diagnostic.Location.SourceSpan.Start));
    }

    private static void RefuseAny(List<string> errors)
    {
        if (errors.Count == 0)
            return;
        var rest = errors.Count > MaxErrorsShown ? $"\n... and {Wording.Count(errors.Count - MaxErrorsShown, "more error")}." : "";
        throw new BadInputException(string.Join('\n', errors.Take(MaxErrorsShown)) + rest);
    }
}
