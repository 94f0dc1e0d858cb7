namespace Etmpc.Reports.Drawing;

/// <summary>A marker at each point. A crowd gets dots, and points that would hide each other are drawn once.</summary>
internal sealed class Scatter(Points points, Pen pen, string? legend = null) : Mark(points, pen, legend)
{
    private const int Crowd = 400;
    private const double Cell = 2;

    private bool Crowded => Points.Count > Crowd;

    public override void Draw(Canvas canvas, Plot plot)
    {
        var columns = (int)(plot.Width / Cell) + 2;
        var taken = new bool[columns * ((int)(plot.Height / Cell) + 2)];
        for (var i = 0; i < Points.Count; i++)
        {
            var (x, y) = (plot.X.Pixel(Points.X[i]), plot.Y.Pixel(Points.Y[i]));
            var inside = x >= plot.Left && x <= plot.Left + plot.Width && y >= plot.Top && y <= plot.Top + plot.Height;
            if (inside && (int)((y - plot.Top) / Cell) * columns + (int)((x - plot.Left) / Cell) is var cell && !taken[cell])
            {
                taken[cell] = true;
                canvas.MarkAt(x, y, Crowded ? Marker.None : Pen.Marker);
            }
        }

        canvas.Stamp(Pen);
    }

    public override void DrawKey(Canvas canvas, double x, double y)
    {
        for (var i = 0; i < (Crowded ? 9 : 1); i++)
        {
            canvas.MarkAt(Crowded ? x - 8 + 2 * i : x, Crowded ? y - 3 + i * 5 % 7 : y, Crowded ? Marker.None : Pen.Marker);
        }

        canvas.Stamp(Pen);
    }
}
