using Etmpc.Control;

namespace Etmpc.Experiments.Margins;

/// <summary>
/// Finds where passing turns into failing. Values have three digits, so that they can be typed again. It assumes that a
/// larger value is no easier; where that is false, it finds one of the turning points.
/// </summary>
/// <param name="Start">A guess at the scale.</param>
/// <param name="Floor">A margin below this counts as zero.</param>
/// <param name="Ceiling">The largest value to try.</param>
internal sealed record Bisection(double Start, double Floor, double Ceiling)
{
    /// <summary>The search ends when the failing value is within this factor of the passing one.</summary>
    public const double Precision = 1.05;

    private const double Stride = 4;

    /// <summary>The last value that passed and the first that failed; null where there is none.</summary>
    /// <param name="passes">Tries a value.</param>
    /// <param name="promised">A value to try first, after zero.</param>
    public async Task<(double? Passed, double? Failed)> RunAsync(Func<double, Task<bool>> passes, double? promised)
    {
        if (!await passes(0).ConfigureAwait(false))
        {
            return (null, 0);
        }

        (double low, double? high) = (0, null);
        for (double? value = promised > 0 ? promised : Next(low, high); value is { } next; value = Next(low, high))
        {
            (low, high) = await passes(next).ConfigureAwait(false) ? (next, high) : (low, next);
        }

        return (low, high);
    }

    private double? Next(double low, double? high)
    {
        double next = Digits.Round(
            high switch
            {
                null => Math.Min(Math.Max(Start, Stride * low), Ceiling),
                { } failed when low == 0 => failed > Floor ? failed / Stride : 0,
                { } failed => failed > Precision * low ? Math.Sqrt(low) * Math.Sqrt(failed) : 0,
            },
            3);
        return next > low && !(next >= high) ? next : null;
    }
}
