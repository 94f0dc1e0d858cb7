namespace Etmpc.Reports.Drawing;

/// <summary>Two axes and the marks between them, drawn in the order in which they were added.</summary>
internal sealed class Plot(Axis x, Axis y)
{
    private const double WidestName = 170;
    private static readonly Pen Grid = new("#e8ebef", 1);
    private static readonly Pen Frame = new("#8a93a0", 1);

    private readonly List<Mark> marks = [];

    public Axis X => x;

    public Axis Y => y;

    public string? Heading { get; init; }

    /// <summary>The marks that have something to show.</summary>
    public IReadOnlyList<Mark> Marks => marks;

    public double Left { get; private set; }

    public double Top { get; private set; }

    public double Width { get; private set; }

    public double Height { get; private set; }

    public Plot Add(Mark mark)
    {
        if (mark.Measure(this))
        {
            marks.Add(mark);
        }

        return this;
    }

    /// <summary>The room that the vertical axis needs for its labels and title.</summary>
    public double LeftMargin(double height)
    {
        y.Place(height, 0);
        var widest = 0.0;
        foreach (var tick in VerticalTicks())
        {
            widest = Math.Max(widest, Markup.Width(tick.Label, Canvas.SmallSize));
        }

        return Math.Min(widest, WidestName) + (y.Title.Length > 0 ? 34 : 14);
    }

    /// <summary>Draws the plot with its frame in a box; the labels go in the <paramref name="margin"/> to its left and below.</summary>
    public void Draw(Canvas canvas, string id, double left, double top, double width, double height, double margin, bool labelX)
    {
        marks.ForEach(mark => width -= mark.RightMargin);
        (Left, Top, Width, Height) = (left, top, width, height);
        var (right, bottom) = (left + width, top + height);
        x.Place(left, right);

        // Categories read downwards, as in a table, unless both axes are a map's.
        var downwards = y.Names is not null && x.Names is null;
        y.Place(downwards ? top : bottom, downwards ? bottom : top);

        var (across, up) = (HorizontalTicks(), VerticalTicks());
        foreach (var tick in across)
        {
            var at = x.Pixel(tick.Value);
            canvas.MoveTo(at, x.Names is null ? top : bottom);
            canvas.LineTo(at, bottom + 4);
            if (labelX)
            {
                canvas.Text(at, bottom + 13, x.Names is null ? tick.Label : Markup.Fit(tick.Label, Canvas.SmallSize, width / across.Count - 4), size: Canvas.SmallSize);
            }
        }

        foreach (var tick in up)
        {
            var at = y.Pixel(tick.Value);
            canvas.MoveTo(left - 4, at);
            canvas.LineTo(y.Names is null ? right : left, at);
            canvas.Text(left - 7, at, Markup.Fit(tick.Label, Canvas.SmallSize, WidestName), "end", Canvas.SmallSize);
        }

        canvas.Stroke(Grid);
        DrawMarks(canvas, id);
        canvas.Box(left, top, width, height, Frame);
        if (y.Title.Length > 0)
        {
            canvas.Text(left - margin + 11, top + height / 2, Markup.Fit(y.Title, Canvas.FontSize, height + 8), angle: -90);
        }

        if (labelX && x.Title.Length > 0)
        {
            canvas.Text(left + width / 2, bottom + 32, Markup.Fit(x.Title, Canvas.FontSize, width));
        }

        if (Heading is not null)
        {
            canvas.Text(left, top - 11, Markup.Fit(Heading, Canvas.FontSize * 1.07, width), "start", bold: true);
        }
    }

    private void DrawMarks(Canvas canvas, string id)
    {
        var cuts = x.Cuts || y.Cuts;
        if (cuts)
        {
            canvas.BeginClip(id, Left, Top, Width, Height);
        }

        marks.ForEach(mark => mark.Draw(canvas, this));
        if (cuts)
        {
            canvas.EndClip();
        }
    }

    private List<Tick> VerticalTicks() => y.Ticks(y.Names is null ? 34 : 14);

    /// <summary>As many ticks as their labels leave room for.</summary>
    private List<Tick> HorizontalTicks()
    {
        var widest = 0.0;
        foreach (var tick in x.Ticks(x.Names is null ? 55 : 1))
        {
            widest = Math.Max(widest, Markup.Width(tick.Label, Canvas.SmallSize));
        }

        return x.Ticks(x.Names is null ? Math.Max(55, 1.25 * widest + 14) : Math.Min(widest, 50) + 6);
    }
}
