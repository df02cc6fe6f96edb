using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Sympatry.Modeling;

namespace Sympatry.Compilation;

/// <summary>Asks the runtime to inline a lattice's Step and its observables of a site, which it would seldom do by itself.</summary>
internal static class SiteRuleInlining
{
    // A longer rule gains little, and several copies of it would pass the runtime's limit for inlining its lookups of neighbours.
    private const int MaxTokens = 150;

    // It has no line break, so every line keeps its number.
    private static readonly AttributeListSyntax Inline = SyntaxFactory.AttributeList([
        SyntaxFactory.Attribute(
            SyntaxFactory.ParseName($"global::{typeof(MethodImplAttribute).FullName}"),
            SyntaxFactory.ParseAttributeArgumentList(
                $"(global::{typeof(MethodImplOptions).FullName}.{MethodImplOptions.AggressiveInlining})")),
    ]);

    /// <summary>The compilation, with those methods marked.</summary>
    public static CSharpCompilation Mark(CSharpCompilation compilation, SemanticModel semantics)
    {
        var tree = semantics.SyntaxTree;
        var root = tree.GetRoot();
        var rules = root.DescendantNodes().OfType<MethodDeclarationSyntax>()
            .Where(method => method.Body is not null || method.ExpressionBody is not null)
            .Where(method => method.DescendantTokens().Count() <= MaxTokens)
            .Where(method => semantics.GetDeclaredSymbol(method) is { } symbol && IsUnmarkedSiteRule(symbol))
            .ToList();
        if (rules.Count == 0)
            return compilation;

        var marked = root.ReplaceNodes(rules, (method, _) => method.AddAttributeLists(Inline));
        return compilation.ReplaceSyntaxTree(tree, tree.WithRootAndOptions(marked, tree.Options));
    }

    private static bool IsUnmarkedSiteRule(IMethodSymbol method) =>
        method.Parameters is [{ Type.Name: nameof(Lattice<>.Site) }]
        && (method.Name == nameof(Lattice<>.Step) || SyntaxQueries.IsMarked(method, nameof(ObservableAttribute)))
        && !SyntaxQueries.IsMarked(method, nameof(MethodImplAttribute));
}
