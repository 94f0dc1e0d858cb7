using Etmpc.Control.Equations;

namespace Etmpc.Control.Design.Proof;

/// <summary>
/// A set of reals with arithmetic that is rounded outwards (Moore, Kearfott and Cloud, Introduction to Interval
/// Analysis, 2009). Where an operation may be undefined the ends are NaN, and they stay so. Rounding is relative, so
/// that a zero stays one; what underflows below 1e-308 is lost.
/// </summary>
internal readonly struct Interval(double low, double high)
{
    /// <summary>The spacing of doubles at one: twice the largest relative error of + − × ÷.</summary>
    public const double Ulp = 2.220446049250313e-16;

    /// <summary>Allowed for the platform's elementary functions, which are good to one or two units.</summary>
    private const double LibraryError = 8 * Ulp;

    public readonly double Low = low, High = high;

    public static Interval Undefined => new(double.NaN, double.NaN);

    public double Middle => (0.5 * Low) + (0.5 * High);

    /// <summary>No point is further than this from <see cref="Middle"/>.</summary>
    public double Radius => Math.Max(High - Middle, Middle - Low) * (1 + Ulp);

    public double Magnitude => Math.Max(-Low, High);

    /// <summary>The least absolute value.</summary>
    public double Gap => Math.Max(0, Math.Max(Low, -High));

    public bool IsBounded => double.IsFinite(High - Low);

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    public static Interval operator +(Interval a, Interval b) => Outward(a.Low + b.Low, a.High + b.High);

    public static Interval operator -(Interval a, Interval b) => Outward(a.Low - b.High, a.High - b.Low);

    public static Interval operator *(Interval a, Interval b) => Hull(a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High, Ulp);

    public static Interval operator /(Interval a, Interval b) => b.Gap > 0 ? a * Outward(1 / b.High, 1 / b.Low) : Undefined;

    public static Interval Around(double centre, double radius) => Outward(centre - radius, centre + radius);

    /// <summary>Contains the result of the operation for all operands in the intervals. One with a single operand ignores <paramref name="b"/>.</summary>
    public static Interval Apply(Operation operation, Interval a, Interval b) => double.IsNaN(a.Low) || double.IsNaN(a.High) ? Undefined : operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Negate => -a,
        Operation.Min => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High)),
        Operation.Max => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High)),
        Operation.Abs => new(a.Gap, a.Magnitude),
        Operation.Sign => new(Arithmetic.Sign(a.Low), Arithmetic.Sign(a.High)),
        Operation.Power => Power(a, b),
        Operation.Atan2 => b.Low <= 0 && a.Gap == 0 ? Outward(-Math.PI, Math.PI) : Corners(operation, a, b),
        Operation.Sin => Wave(operation, a, Math.PI / 2),
        Operation.Cos => Wave(operation, a, 0),
        Operation.Tan when a.Reaches(Math.PI / 2, Math.PI) => Undefined,
        Operation.Log when a.Low <= 0 => Undefined,
        Operation.Cosh => Ends(operation, new(a.Gap, a.Magnitude)),
        _ => Ends(operation, a),
    };

    public Interval Square() => Outward(Gap * Gap, Magnitude * Magnitude);

    public Interval Intersect(Interval other) => new(Math.Max(Low, other.Low), Math.Min(High, other.High));

    private static Interval Outward(double low, double high, double error = Ulp) =>
        new(low * (1 - Math.CopySign(error, low)), high * (1 + Math.CopySign(error, high)));

    private static Interval Hull(double a, double b, double c, double d, double error) =>
        Outward(Math.Min(Math.Min(a, b), Math.Min(c, d)), Math.Max(Math.Max(a, b), Math.Max(c, d)), error);

    /// <summary>The range of a function that is monotonic on the interval.</summary>
    private static Interval Ends(Operation operation, Interval a)
    {
        double first = Arithmetic.Apply(operation, a.Low, 0), last = a.Low == a.High ? first : Arithmetic.Apply(operation, a.High, 0);
        return Outward(Math.Min(first, last), Math.Max(first, last), LibraryError);
    }

    private static Interval Corners(Operation operation, Interval a, Interval b) => Hull(
        Arithmetic.Apply(operation, a.Low, b.Low), Arithmetic.Apply(operation, a.Low, b.High),
        Arithmetic.Apply(operation, a.High, b.Low), Arithmetic.Apply(operation, a.High, b.High), LibraryError);

    private static Interval Power(Interval a, Interval b)
    {
        bool whole = b.Low == b.High && double.IsInteger(b.Low);
        if ((a.Low < 0 && !whole) || (a.Gap == 0 && b.Low <= 0) || double.IsNaN(b.Low))
        {
            return Undefined;
        }

        Interval corners = Corners(Operation.Power, a, b);
        return a.Gap == 0 ? new(Math.Min(corners.Low, 0), Math.Max(corners.High, 0)) : corners;
    }

    private static Interval Wave(Operation operation, Interval a, double crest)
    {
        Interval ends = Ends(operation, a);
        return new(a.Reaches(crest + Math.PI, Math.Tau) ? -1 : Math.Max(ends.Low, -1), a.Reaches(crest, Math.Tau) ? 1 : Math.Min(ends.High, 1));
    }

    /// <summary>Whether the interval may contain the phase plus a whole number of periods.</summary>
    private bool Reaches(double phase, double period)
    {
        double doubt = 8 * Ulp * (1 + Magnitude);
        return !IsBounded || Math.Floor(((High - phase) / period) + doubt) >= Math.Ceiling(((Low - phase) / period) - doubt);
    }
}
