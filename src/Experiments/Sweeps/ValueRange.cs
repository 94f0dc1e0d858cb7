using System.Globalization;
using Etmpc.Control;

namespace Etmpc.Experiments.Sweeps;

/// <summary>Ranges of numbers in a sweep: <c>FROM..TO</c>, <c>FROM..TO:STEP</c> and <c>FROM..TO:xFACTOR</c>. Both ends count.</summary>
internal static class ValueRange
{
    private const string Forms = "Write FROM..TO:STEP, as in 0.2..1:0.2, or FROM..TO:xFACTOR, as in 1e-4..1e-1:x10.";

    /// <summary>The values of a range, as they are asked for; null if the text is not a range.</summary>
    public static IEnumerable<string>? Expand(string text, string key)
    {
        string[] parts = text.Split(':');
        if (parts.Length is 2 or 3 && parts.All(part => SweepAxis.Number(part) is not null))
        {
            throw new InputException($"{key}: {text} means one thing in MATLAB and another in Python. {Forms}", key);
        }

        if (parts[0].Split("..") is not [var first, var last] || SweepAxis.Number(first) is not { } from || SweepAxis.Number(last) is not { } to)
        {
            return null;
        }

        return parts switch
        {
            [_] when double.IsInteger(from) && double.IsInteger(to) => Steps(first, last, "1"),
            [_, ['x' or 'X' or '*', .. var times]] when SweepAxis.Number(times) is > 1 and { } factor && from != 0 && to / from > 0 => Factors(from, to, factor),
            [_, var step] => Steps(first, last, step),
            _ => null,
        } ?? throw new InputException($"{key}: the range {text} needs a step above 0, or a factor above 1 and ends of one sign. {Forms}", key);
    }

    /// <summary>In decimal arithmetic, so that the third of 0.1..1:0.1 is 0.3.</summary>
    private static IEnumerable<string>? Steps(string first, string last, string step)
    {
        return Exact(first) is { } from && Exact(last) is { } to && Exact(step) is { } size && size != 0 && (size > 0 || to < from)
            ? Walk(from, to, Math.Abs(size) * (to < from ? -1 : 1))
            : null;

        static IEnumerable<string> Walk(decimal from, decimal to, decimal step)
        {
            for (decimal value = from; step > 0 ? value <= to : value >= to; value += step)
            {
                yield return value.ToString("0.############################", CultureInfo.InvariantCulture);
            }
        }

        static decimal? Exact(string text) =>
            decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) && Math.Abs(value) < 1e27m ? value : null;
    }

    private static IEnumerable<string> Factors(double from, double to, double factor)
    {
        double steps = (Math.Log(Math.Abs(to)) - Math.Log(Math.Abs(from))) / Math.Log(factor);
        for (int i = 0; i <= Math.Abs(steps) + 1e-9; i++)
        {
            yield return (from * Math.Pow(factor, steps < 0 ? -i : i)).ToString("g12", CultureInfo.InvariantCulture);
        }
    }
}
