using System.Globalization;
using System.Text;

namespace Sympatry.Results.Reports;

/// <summary>Builds a page. Whatever is interpolated is escaped, so the user's text cannot become markup.</summary>
internal sealed class Html
{
    private readonly StringBuilder page = new();

    public void Line(FormattableString markup) =>
        Markup(string.Format(CultureInfo.InvariantCulture, markup.Format, [.. markup.GetArguments().Select(Escape)]));

    /// <summary>For constant text only.</summary>
    public void Markup(string markup) => page.Append(markup).Append('\n');

    /// <summary>Running text, with the subscripts that a figure's label would have.</summary>
    public void Prose(string text) => Markup(Typeset(text));

    public void Table(string kind, IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        Line($"""<div class="scroll" tabindex="0"><table class="{kind}">""");
        Markup($"<thead><tr>{string.Concat(header.Select(cell => $"""<th scope="col">{Escape(cell)}</th>"""))}</tr></thead><tbody>");
        foreach (var row in rows)
            Markup($"<tr>{string.Concat(row.Select(cell => $"<td>{(kind == "words" ? Typeset(cell) : Escape(cell))}</td>"))}</tr>");
        Markup("</tbody></table></div>");
    }

    public override string ToString() => page.ToString();

    private static string Typeset(string text) => string.Concat(
        Drawing.Subscripts.Split(text).Select(piece => piece.Subscript ? $"<sub>{Escape(piece.Text)}</sub>" : Escape(piece.Text)));

    private static string Escape(object? value) =>
        new StringBuilder(Convert.ToString(value, CultureInfo.InvariantCulture))
            .Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;").Replace("'", "&#39;").ToString();
}
