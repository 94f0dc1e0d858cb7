using System.Globalization;

namespace Etmpc.Reports.Drawing;

/// <summary>Numbers as people read them. The stored files keep every digit.</summary>
internal static class Quantity
{
    public const string None = "–";

    public static string Number(double? value, int digits = 4)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            return None;
        }

        var size = Math.Abs(number);
        var exponent = size == 0 ? 0 : (int)Math.Floor(Math.Log10(size) + 1e-9);
        return exponent is < -3 or > 6
            ? Scientific(number, exponent, digits - 1)
            : Fixed(number, Math.Max(0, digits - 1 - exponent), trim: true);
    }

    public static string Count(long? value) => value?.ToString("N0", CultureInfo.InvariantCulture) ?? None;

    public static string Count(long value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    public static string Seconds(double? value) => value switch
    {
        null or double.NaN => None,
        > 0 and < 1e-3 => Number(value * 1e6, 3) + " µs",
        > 0 and < 1 => Number(value * 1e3, 3) + " ms",
        _ => Number(value) + " s",
    };

    public static string Bytes(double value) => Prefixed(value, "B");

    public static string Prefixed(double value, string unit) => value switch
    {
        >= 1e9 => $"{Number(value / 1e9, 3)} G{unit}",
        >= 1e6 => $"{Number(value / 1e6, 3)} M{unit}",
        >= 1e3 => $"{Number(value / 1e3, 3)} k{unit}",
        _ => $"{Number(value, 3)} {unit}",
    };

    public static string Percent(double share) => Number(100 * share, 3) + " %";

    public static string Fixed(double value, int decimals, bool trim = false)
    {
        var text = Math.Abs(value).ToString("F" + decimals, CultureInfo.InvariantCulture);
        text = trim && decimals > 0 ? text.TrimEnd('0').TrimEnd('.') : text;
        return value < 0 && text.Trim('0', '.').Length > 0 ? "−" + text : text;
    }

    public static string Scientific(double value, int exponent, int decimals) =>
        value == 0 ? "0" : $"{Fixed(value / Math.Pow(10, exponent), decimals, trim: true)}×{Power(exponent)}";

    public static string Power(int exponent) => $"10{Markup.Super}{Fixed(exponent, 0)}{Markup.Normal}";
}
