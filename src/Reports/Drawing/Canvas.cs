using System.Text;

namespace Etmpc.Reports.Drawing;

/// <summary>
/// Builds SVG in pixels, with plain attributes that Inkscape and LaTeX converters keep. We draw our own figures because
/// every run draws them in a cold process, where a plotting library's start-up alone takes longer than the run.
/// </summary>
internal sealed class Canvas
{
    public const double FontSize = 13;
    public const double SmallSize = 11.5;

    private readonly StringBuilder body = new();
    private readonly StringBuilder path = new();

    public void MoveTo(double x, double y) => Point('M', x, y);

    public void LineTo(double x, double y) => Point('L', x, y);

    public void Close() => path.Append('z');

    /// <summary>Adds a marker to the current path.</summary>
    public void MarkAt(double x, double y, Marker marker, bool small = false)
    {
        MoveTo(x, y);
        path.Append(marker switch
        {
            Marker.Circle when small => "m-1.5 0a1.5 1.5 0 1 0 0-.1",
            Marker.Square when small => "m-1.6-1.6h3.2v3.2h-3.2z",
            Marker.Triangle when small => "m0-2l2 3.5h-4z",
            Marker.Diamond when small => "m0-2l2 2-2 2-2-2z",
            Marker.Dash when small => "m-2 0h4",
            Marker.Circle => "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
            Marker.Square => "m-2.7-2.7h5.4v5.4h-5.4z",
            Marker.Triangle => "m0-3.8l3.5 6.2h-7z",
            Marker.Diamond => "m0-3.8l3.4 3.8-3.4 3.8-3.4-3.8z",
            Marker.Cross => "m-3.2-3.2l6.4 6.4m0-6.4l-6.4 6.4",
            Marker.Dash => "m-4.5 0h9",
            Marker.Tick => "m0-3.5v7",
            _ => "",
        });
    }

    /// <summary>Ends the current path as a line.</summary>
    public void Stroke(Pen pen) => Paint(pen, "none", pen.Dashes);

    /// <summary>Ends the current path as markers, which are filled and never dashed.</summary>
    public void Stamp(Pen pen) => Paint(pen, pen.Fill, null);

    /// <summary>Ends the current path as a filled shape with the pen's outline.</summary>
    public void Fill(Pen pen, double opacity = 1) => Paint(pen, pen.Fill, pen.Dashes, opacity < 1 ? $" fill-opacity=\"{opacity}\"" : "");

    public void Line(double x1, double y1, double x2, double y2, Pen pen)
    {
        MoveTo(x1, y1);
        LineTo(x2, y2);
        Stroke(pen);
    }

    public void Arrow(double x1, double y1, double x2, double y2, Pen pen)
    {
        var angle = Math.Atan2(y2 - y1, x2 - x1);
        var (dx, dy, length) = (Math.Cos(angle), Math.Sin(angle), 6 + 2 * pen.Width);
        var (x, y) = (x2 - length * dx, y2 - length * dy);
        Line(x1, y1, x, y, pen);
        MoveTo(x2, y2);
        LineTo(x - 0.4 * length * dy, y + 0.4 * length * dx);
        LineTo(x + 0.4 * length * dy, y - 0.4 * length * dx);
        Fill(new("none", Fill: pen.Colour));
    }

    public void Box(double x, double y, double width, double height, Pen pen, double radius = 0) => Raw(
        $"<rect x=\"{Pixels(x)}\" y=\"{Pixels(y)}\" width=\"{Pixels(width)}\" height=\"{Pixels(height)}\" rx=\"{radius}\" " +
        $"fill=\"{pen.Fill}\" stroke=\"{pen.Colour}\" stroke-width=\"{pen.Width}\"/>\n");

    /// <summary>Writes text centred on the height <paramref name="y"/>; <paramref name="anchor"/> is start, middle or end.</summary>
    public void Text(double x, double y, string text, string anchor = "middle", double size = FontSize, string colour = Pen.Ink, double angle = 0, bool bold = false)
    {
        if (text.Length == 0)
        {
            return;
        }

        var turn = angle == 0 ? "" : $" transform=\"rotate({Pixels(angle)} {Pixels(x)} {Pixels(y)})\"";
        Raw($"<text x=\"{Pixels(x)}\" y=\"{Pixels(y + 0.35 * size)}\" text-anchor=\"{anchor}\" font-size=\"{size}\" fill=\"{colour}\"" +
            $"{(bold ? " font-weight=\"bold\"" : "")}{turn}>{Markup.Svg(text)}</text>\n");
    }

    /// <summary>Cuts off what is drawn outside a box until <see cref="EndClip"/>. The id must be unique in the page.</summary>
    public void BeginClip(string id, double x, double y, double width, double height)
    {
        Raw($"<clipPath id=\"{id}\">");
        Box(x, y, width, height, Pen.Main);
        Raw($"</clipPath><g clip-path=\"url(#{id})\">\n");
    }

    public void EndClip() => Raw("</g>\n");

    public string ToSvg(string title, double width, double height) =>
        $"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{Pixels(width)}\" height=\"{Pixels(height)}\" viewBox=\"0 0 {Pixels(width)} {Pixels(height)}\" " +
        $"role=\"img\" aria-label=\"{Markup.Html(title)}\" font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n" +
        $"<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n";

    private static double Pixels(double value) => Math.Round(Math.Clamp(value, -1e6, 1e6) * 10) / 10;

    private void Raw(string markup) => body.Append(markup);

    private void Point(char command, double x, double y)
    {
        Coordinate(command, x);
        Coordinate(' ', y);
    }

    /// <summary>Writes tenths of a pixel as integers, which is several times as fast as formatting a double.</summary>
    private void Coordinate(char before, double value)
    {
        var tenths = (int)Math.Round(Math.Clamp(value, -1e6, 1e6) * 10);
        path.Append(before).Append(tenths < 0 ? "-" : "").Append(Math.Abs(tenths) / 10);
        if (tenths % 10 != 0)
        {
            path.Append('.').Append(Math.Abs(tenths) % 10);
        }
    }

    private void Paint(Pen pen, string fill, string? dashes, string extra = "")
    {
        if (path.Length > 0)
        {
            Raw($"<path fill=\"{fill}\" stroke=\"{pen.Colour}\" stroke-width=\"{pen.Width}\"{(dashes is null ? "" : $" stroke-dasharray=\"{dashes}\"")}{extra} d=\"");
            body.Append(path).Append("\"/>\n");
            path.Clear();
        }
    }
}
