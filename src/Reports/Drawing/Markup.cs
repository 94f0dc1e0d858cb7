using System.Text;

namespace Etmpc.Reports.Drawing;

/// <summary>
/// The one way in which text enters a page or a figure, so that a name can never become markup. Subscripts and
/// superscripts are marked with Unicode noncharacters, which no name has a use for.
/// </summary>
internal static class Markup
{
    public const string Sub = "\uFDD0";
    public const string Super = "\uFDD1";
    public const string Normal = "\uFDD2";

    public const string TerminalSet = $"Φ{Sub}f{Normal}";
    public const string TerminalRadius = $"ε{Sub}f{Normal}";
    public const string Norm = $"P{Sub}f{Normal} norm";
    public const string AtK = $"{Sub}k{Normal}";

    private const double ScriptSize = 0.75;

    public static string Html(string text) => Escape(text, svg: false);

    /// <summary>Scripts shift with <c>dy</c>, which unlike <c>baseline-shift</c> works in every viewer.</summary>
    public static string Svg(string text) => Escape(text, svg: true);

    /// <summary>An estimate of the width in a face like Helvetica, good enough to keep labels apart.</summary>
    public static double Width(string text, double size)
    {
        var (width, scale) = (0.0, 1.0);
        foreach (var letter in text)
        {
            scale = letter == Normal[0] ? 1 : letter == Sub[0] || letter == Super[0] ? ScriptSize : scale;
            width += scale * letter switch
            {
                >= '\uFDD0' and <= '\uFDD2' => 0,
                ' ' or '.' or ',' or ':' or 'i' or 'j' or 'l' or 't' or 'f' or '/' => 0.29,
                'r' or '(' or ')' or '-' => 0.34,
                'm' or 'w' or 'M' or 'W' or '%' => 0.87,
                '→' or >= '\u2E80' => 1,
                >= 'A' and <= 'Z' or > '~' => 0.7,
                _ => 0.57,
            };
        }

        return width * size;
    }

    /// <summary>Shortens text to a width by leaving out its middle, since similar names differ at either end.</summary>
    public static string Fit(string text, double size, double width)
    {
        var fitted = text;
        for (var keep = Math.Min(text.Length, 400) / 2; keep >= 0 && Width(fitted, size) > width; keep--)
        {
            fitted = string.Concat(text.AsSpan(0, keep), "…", text.AsSpan(text.Length - keep));
        }

        return fitted;
    }

    private static string Escape(string text, bool svg)
    {
        var result = new StringBuilder(text.Length + 16);
        var (close, shift) = ("", 0);
        for (var i = 0; i < text.Length; i++)
        {
            var letter = text[i];
            if (letter is >= '\uFDD0' and <= '\uFDD2')
            {
                var (tag, level) = letter == Sub[0] ? ("sub", 3) : letter == Super[0] ? ("sup", -5) : ("", 0);
                result.Append(close).Append(
                    svg ? $"<tspan dy=\"{level - shift}\"{(level == 0 ? "" : " font-size=\"75%\"")}>" : level == 0 ? "" : $"<{tag}>");
                (close, shift) = (svg ? "</tspan>" : level == 0 ? "" : $"</{tag}>", level);
            }
            else if (char.IsSurrogatePair(text, i))
            {
                result.Append(letter).Append(text[++i]);
            }
            else
            {
                _ = letter switch
                {
                    '&' => result.Append("&amp;"),
                    '<' => result.Append("&lt;"),
                    '>' => result.Append("&gt;"),
                    '"' => result.Append("&quot;"),

                    // XML has no way to hold these.
                    (< ' ' and not ('\n' or '\t')) or (>= '\uD800' and <= '\uDFFF') or >= '\uFFFE' => result.Append(' '),
                    _ => result.Append(letter),
                };
            }
        }

        return result.Append(close).ToString();
    }
}
