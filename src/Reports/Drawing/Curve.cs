namespace Etmpc.Reports.Drawing;

/// <summary>A line through points, with the pen's marker on each, or on a few if there are many.</summary>
internal sealed class Curve(Points points, Pen pen, string? legend = null) : Mark(points, pen, legend)
{
    private const int MostMarkers = 60;
    private const int FewMarkers = 6;

    /// <summary>Whether each value holds until the next point.</summary>
    public bool Steps { get; init; }

    private bool HasMarkers => Pen.Marker != Marker.None;

    /// <summary>
    /// Of the points that fall in one narrow column, only the first, the extremes and the last are drawn. That looks the
    /// same and bounds the file's size (M4 aggregation, Jugel and others, 2014).
    /// </summary>
    public override void Draw(Canvas canvas, Plot plot)
    {
        double column = double.NaN, top = 0, bottom = 0, lastX = 0, lastY = 0;
        var held = 0;
        for (var i = 0; i < Points.Count; i++)
        {
            if (!Shows(plot, i))
            {
                Flush();
                column = double.NaN;
                continue;
            }

            var (x, y) = (plot.X.Pixel(Points.X[i]), plot.Y.Pixel(Points.Y[i]));
            if (Math.Abs(x - column) < 0.5)
            {
                (top, bottom) = (Math.Min(top, y), Math.Max(bottom, y));
                held++;
            }
            else
            {
                Flush();
                if (double.IsNaN(column))
                {
                    canvas.MoveTo(x, y);
                }
                else
                {
                    if (Steps && y != lastY)
                    {
                        canvas.LineTo(x, lastY);
                    }

                    canvas.LineTo(x, y);
                }

                (column, top, bottom) = (x, y, y);
            }

            (lastX, lastY) = (x, y);
        }

        Flush();
        canvas.Stroke(Pen);
        if (HasMarkers)
        {
            new Scatter(Points.Count <= MostMarkers && !Steps ? Points : Few(), Pen).Draw(canvas, plot);
        }

        void Flush()
        {
            if (held > 1 && bottom - top > 1)
            {
                canvas.LineTo(column, top);
                canvas.LineTo(column, bottom);
            }

            if (held > 0)
            {
                canvas.LineTo(lastX, lastY);
            }

            held = 0;
        }
    }

    public override void DrawKey(Canvas canvas, double x, double y)
    {
        base.DrawKey(canvas, x, y);
        if (HasMarkers)
        {
            canvas.MarkAt(x, y, Pen.Marker);
            canvas.Stamp(Pen);
        }
    }

    private Points Few()
    {
        var few = new Points();
        for (var n = 0; n < FewMarkers; n++)
        {
            // A step can be long, so markers are spread along the axis there, not among the points.
            var share = (n + Pen.Stagger) / FewMarkers;
            var x = Points.X[0] + share * (Points.X[^1] - Points.X[0]);
            var i = Steps ? Math.Max(0, Points.X.FindLastIndex(start => start <= x)) : (int)(share * Points.Count);
            few.Add(Steps ? x : Points.X[i], Points.Y[i]);
        }

        return few;
    }
}
