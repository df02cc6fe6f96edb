using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Sympatry.Modeling;

namespace Sympatry.Compilation;

/// <summary>Asks the runtime to inline each observable of a site into the loop that sums it, which it would seldom do by itself.</summary>
internal static class ObservableInlining
{
    // It has no line break, so every line keeps its number.
    private static readonly AttributeListSyntax Inline = SyntaxFactory.AttributeList([
        SyntaxFactory.Attribute(
            SyntaxFactory.ParseName($"global::{typeof(MethodImplAttribute).FullName}"),
            SyntaxFactory.ParseAttributeArgumentList(
                $"(global::{typeof(MethodImplOptions).FullName}.{MethodImplOptions.AggressiveInlining})")),
    ]);

    /// <summary>The compilation, with those observables marked.</summary>
    public static CSharpCompilation Mark(CSharpCompilation compilation, SemanticModel semantics)
    {
        var tree = semantics.SyntaxTree;
        var root = tree.GetRoot();
        var observables = root.DescendantNodes().OfType<MethodDeclarationSyntax>()
            .Where(method => method.Body is not null || method.ExpressionBody is not null)
            .Where(method => semantics.GetDeclaredSymbol(method) is { } symbol && IsUnmarkedSiteObservable(symbol))
            .ToList();
        if (observables.Count == 0)
            return compilation;

        var marked = root.ReplaceNodes(observables, (method, _) => method.AddAttributeLists(Inline));
        return compilation.ReplaceSyntaxTree(tree, tree.WithRootAndOptions(marked, tree.Options));
    }

    private static bool IsUnmarkedSiteObservable(IMethodSymbol method) =>
        method.Parameters is [{ Type.Name: nameof(Lattice<>.Site) }]
        && SyntaxQueries.IsMarked(method, nameof(ObservableAttribute))
        && !SyntaxQueries.IsMarked(method, nameof(MethodImplAttribute));
}
