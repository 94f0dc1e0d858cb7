namespace Etmpc.Reports.Drawing;

/// <summary>The filled shape inside an outline.</summary>
internal sealed class Area(Points outline, Pen pen, string? legend = null, double opacity = 1) : Mark(outline, pen, legend)
{
    /// <summary>The translucent band between two curves.</summary>
    public static Area Between(Points lower, Points upper, string colour, string? legend = null, double opacity = 0.2)
    {
        var outline = new Points();
        outline.X.AddRange(lower.X);
        outline.Y.AddRange(lower.Y);
        for (var i = upper.Count - 1; i >= 0; i--)
        {
            outline.Add(upper.X[i], upper.Y[i]);
        }

        return new(outline, new("none", Fill: colour), legend, opacity);
    }

    public override void Draw(Canvas canvas, Plot plot)
    {
        var begun = false;
        for (var i = 0; i < Points.Count; i++)
        {
            if (Shows(plot, i))
            {
                Action<double, double> extend = begun ? canvas.LineTo : canvas.MoveTo;
                extend(plot.X.Pixel(Points.X[i]), plot.Y.Pixel(Points.Y[i]));
                begun = true;
            }
        }

        if (begun)
        {
            canvas.Close();
            canvas.Fill(Pen, opacity);
        }
    }

    public override void DrawKey(Canvas canvas, double x, double y)
    {
        canvas.MoveTo(x - 10, y - 5);
        canvas.LineTo(x + 10, y - 5);
        canvas.LineTo(x + 10, y + 5);
        canvas.LineTo(x - 10, y + 5);
        canvas.Close();
        canvas.Fill(Pen, opacity);
    }
}
