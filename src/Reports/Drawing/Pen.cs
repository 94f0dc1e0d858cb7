namespace Etmpc.Reports.Drawing;

/// <summary>The shape that marks a point.</summary>
internal enum Marker
{
    None,
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
    Dash,
    Tick,
}

/// <summary>How a mark is drawn. Pens differ in dashes and markers as well as in colour, so figures survive grey print.</summary>
internal sealed record Pen(string Colour, double Width = 1.6, string? Dashes = null, Marker Marker = Marker.None, string Fill = "none")
{
    // The hues follow Okabe and Ito's palette for colour-blind readers.
    public const string Blue = "#0b5fa5";
    public const string Orange = "#d55e00";
    public const string Green = "#009e73";
    public const string Ink = "#1c2430";
    public const string Grey = "#667080";
    public const string White = "#fff";

    public static readonly Pen Main = new(Blue);
    public static readonly Pen Limit = new(Ink, 1, "6 3");
    public static readonly Pen Moment = new(Grey, 1.2, "1.5 2.5");
    public static readonly Pen Update = new(Orange, 1.3, Marker: Marker.Circle, Fill: White);
    public static readonly Pen Entry = new(Ink, 1.3, Marker: Marker.Diamond, Fill: Ink);
    public static readonly Pen Fault = new(Ink, 1.4, Marker: Marker.Cross);

    private static readonly string[] Colours = [Blue, Orange, Green, Ink, "#b5588f", "#c98a00", "#3f9fd8"];
    private static readonly string?[] Patterns = [null, "7 3", "2 2.5", "9 3 2 3", "4 4", "10 2 2 2 2 2"];

    /// <summary>Where between 0 and 1 a long curve's markers start, so that curves on top of each other all show theirs.</summary>
    public double Stagger { get; private init; }

    /// <summary>The pen of the n-th of several series.</summary>
    public static Pen Series(int n) => new(
        Colours[n % Colours.Length], 1.6, Patterns[n % Patterns.Length], (Marker)(1 + n % 4), n is 0 or 3 or 5 or 6 ? Colours[n % Colours.Length] : White)
    { Stagger = n % Colours.Length / (double)Colours.Length };
}
