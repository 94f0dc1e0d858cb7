namespace Etmpc.Reports.Drawing;

/// <summary>A finished figure. <paramref name="Name"/> is its file's name without the extension.</summary>
internal sealed record Figure(string Name, string Title, string Caption, string Svg, bool Wide)
{
    /// <summary>The width of a figure that takes one of the page's two columns.</summary>
    public const double ColumnWidth = 540;

    public const double FullWidth = 1120;

    private const double LegendRow = 19;

    /// <summary>Lays plots out in rows under one legend. Plots that share a horizontal axis label it once, at the bottom.</summary>
    public static Figure Of(string name, string title, string caption, IReadOnlyList<Plot> plots, int columns = 1, double plotHeight = 230)
    {
        var width = columns > 1 ? FullWidth : ColumnWidth;
        var margins = new double[columns];
        for (var i = 0; i < plots.Count; i++)
        {
            margins[i % columns] = Math.Max(margins[i % columns], plots[i].LeftMargin(plotHeight));
        }

        var canvas = new Canvas();
        var top = DrawLegend(canvas, plots, Math.Min(margins[0], 70), width);
        for (var first = 0; first < plots.Count; first += columns)
        {
            top += plots[first].Heading is null ? 0 : 20;
            var below = 12.0;
            for (var i = first; i < Math.Min(first + columns, plots.Count); i++)
            {
                var (plot, margin, cell) = (plots[i], margins[i - first], width / columns);
                var labelX = i + columns >= plots.Count || plots[i + columns].X != plot.X;
                plot.Draw(canvas, $"{name}-{i}", (i - first) * cell + margin, top, cell - margin - 20, plotHeight, margin, labelX);
                below = Math.Max(below, !labelX ? 0 : plot.X.Title.Length > 0 ? 48 : 28);
            }

            top += plotHeight + below;
        }

        return new(name, title, caption, canvas.ToSvg(title, width, top), columns > 1);
    }

    /// <summary>The legend goes above the plots, where it can hide no data. Returns the height that it took.</summary>
    private static double DrawLegend(Canvas canvas, IReadOnlyList<Plot> plots, double left, double width)
    {
        var seen = new HashSet<string>();
        var (x, y) = (left, 12.0);
        foreach (var plot in plots)
        {
            foreach (var mark in plot.Marks)
            {
                if (mark.Legend is null || !seen.Add(mark.Legend))
                {
                    continue;
                }

                var text = Markup.Fit(mark.Legend, Canvas.SmallSize, width - left - 40);
                var length = 29 + Markup.Width(text, Canvas.SmallSize);
                (x, y) = x + length > width - 6 ? (left, y + LegendRow) : (x, y);
                mark.DrawKey(canvas, x + 12, y);
                canvas.Text(x + 29, y, text, "start", Canvas.SmallSize);
                x += length + 14;
            }
        }

        return seen.Count == 0 ? 10 : y + 16;
    }
}
