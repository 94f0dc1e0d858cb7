namespace Etmpc.Reports.Drawing;

/// <summary>A finished figure. <paramref name="Name"/> is its file's name without the extension.</summary>
internal sealed record Figure(string Name, string Title, string Caption, string Svg, bool Wide)
{
    /// <summary>The width of a figure that takes one of the page's two columns.</summary>
    public const double ColumnWidth = 540;

    public const double FullWidth = 1120;

    private const double LegendRow = 19;
    private const double Gap = 20;

    /// <summary>
    /// Lays plots of one size out in rows under one legend. Neighbours that share an axis label it once, at the bottom or
    /// on the left.
    /// </summary>
    public static Figure Of(string name, string title, string caption, IReadOnlyList<Plot> plots, int columns = 1, double plotHeight = 230, bool wide = false)
    {
        var width = wide || columns > 1 ? FullWidth : ColumnWidth;
        var margins = new double[columns];
        for (var i = 0; i < plots.Count; i++)
        {
            margins[i % columns] = Math.Max(margins[i % columns], LabelsY(i) ? plots[i].LeftMargin(plotHeight) : 4);
        }

        var plotWidth = width / columns - Gap;
        foreach (var margin in margins)
        {
            plotWidth -= margin / columns;
        }

        var canvas = new Canvas();
        var top = DrawLegend(canvas, plots, columns == 1 && !wide ? Math.Min(margins[0], 70) : margins[0], width);
        for (var first = 0; first < plots.Count; first += columns)
        {
            top += plots[first].Heading is null ? 0 : 20;
            var (left, below) = (0.0, 14.0);
            for (var i = first; i < Math.Min(first + columns, plots.Count); i++)
            {
                var (plot, margin) = (plots[i], margins[i - first]);
                var labelsX = i + columns >= plots.Count || plots[i + columns].X != plot.X;
                plot.Draw(canvas, $"{name}-{i}", left + margin, top, plotWidth, plotHeight);
                plot.Label(canvas, margin, labelsX, LabelsY(i));
                (left, below) = (left + margin + plotWidth + Gap, Math.Max(below, first + columns >= plots.Count ? 46 : labelsX && i + columns < plots.Count ? 58 : 0));
            }

            top += plotHeight + below;
        }

        return new(name, title, caption, canvas.ToSvg(title, width, top), width == FullWidth);

        bool LabelsY(int i) => i % columns == 0 || plots[i - 1].Y != plots[i].Y;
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
