namespace Etmpc.Plant;

/// <summary>The multiples of a period. A time that rounding left just short of one counts as on it.</summary>
internal static class Grid
{
    public static long Index(double time, double period) => (long)((time / period) + 1e-6);

    /// <summary>The first multiple after a time, in whole nanoseconds so that it prints as one would type it.</summary>
    public static double Next(double time, double period) =>
        Math.Max(Math.Round((Index(time, period) + 1) * period * 1e9) / 1e9, time + (period * 1e-6));
}
