namespace Etmpc.Network.Links;

/// <summary>Times in nanoseconds that stop at a ceiling, so that no heavy tail or slow channel overflows the clock.</summary>
internal static class Saturating
{
    /// <summary>About 36 years, which leaves callers room to add several such times.</summary>
    public const long Ceiling = long.MaxValue / 8;

    public static long FromSeconds(double seconds) => seconds < Ceiling / 1e9 ? SimTime.FromSeconds(seconds).Nanoseconds : Ceiling;

    public static long Add(long a, long b) => a >= Ceiling - b ? Math.Max(a, Ceiling) : a + b;

    public static long Multiply(long a, long b) => b != 0 && a >= Ceiling / b ? Ceiling : a * b;
}
