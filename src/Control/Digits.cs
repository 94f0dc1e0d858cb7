using System.Globalization;

namespace Etmpc.Control;

/// <summary>Numbers as they appear in messages, in a form that can be pasted into a scenario.</summary>
internal static class Digits
{
    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    public static string Show(double value, int digits = 6) => Exact(Round(value, digits));

    public static string Show(ReadOnlySpan<double> values, int digits = 6)
    {
        var texts = new string[values.Length];
        for (int i = 0; i < texts.Length; i++)
        {
            texts[i] = Show(values[i], digits);
        }

        return "[" + string.Join(", ", texts) + "]";
    }

    /// <summary>The nearest number with that many significant digits.</summary>
    public static double Round(double value, int digits) => double.IsFinite(value)
        ? double.Parse(value.ToString("E" + (digits - 1).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0
        : value;

    /// <summary>The least number with that many significant digits that is not below <paramref name="value"/>.</summary>
    public static double RoundUp(double value, int digits)
    {
        double nearest = Round(value, digits);
        return nearest >= value ? nearest : Round(nearest + Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) + 1 - digits), digits);
    }

    public static double RoundDown(double value, int digits) => 0.0 - RoundUp(-value, digits);
}
