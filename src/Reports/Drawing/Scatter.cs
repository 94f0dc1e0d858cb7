namespace Etmpc.Reports.Drawing;

/// <summary>A marker at each point. A crowd gets small ones, and points that would hide each other are drawn once.</summary>
internal sealed class Scatter(Points points, Pen pen, string? legend = null) : Mark(points, pen, legend)
{
    private const int Crowd = 150;

    private bool Crowded => Points.Count > Crowd;

    private double Cell => Points.Count > 20 * Crowd ? 4 : 2;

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
                canvas.MarkAt(x, y, Pen.Marker, small: Crowded);
            }
        }

        canvas.Stamp(Crowded ? Pen with { Width = 0.8 } : Pen);
    }

    public override void DrawKey(Canvas canvas, double x, double y)
    {
        canvas.MarkAt(x, y, Pen.Marker);
        canvas.Stamp(Pen);
    }
}
