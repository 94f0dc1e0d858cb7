using System.Globalization;

namespace Etmpc.Network;

/// <summary>An instant or a span on a run's clock. It is an integer, so that sums and ties are exact.</summary>
/// <param name="Nanoseconds">The time in nanoseconds.</param>
internal readonly record struct SimTime(long Nanoseconds) : IComparable<SimTime>
{
    private const double NanosecondsPerSecond = 1e9;

    /// <summary>The start of a run, or no time at all.</summary>
    public static SimTime Zero => default;

    /// <summary>The last instant, some 292 years in. Arithmetic that would pass it stops there.</summary>
    public static SimTime MaxValue => new(long.MaxValue);

    /// <summary>The time in seconds.</summary>
    public double Seconds => Nanoseconds / NanosecondsPerSecond;

    /// <summary>The nearest nanosecond to a time in seconds, or the end of the range if it lies beyond.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The time is NaN.</exception>
    public static SimTime FromSeconds(double seconds) => double.IsNaN(seconds)
        ? throw new ArgumentOutOfRangeException(nameof(seconds), "A time cannot be NaN.")
        : new((long)Math.Round(seconds * NanosecondsPerSecond));

    /// <summary>The earlier of two times.</summary>
    public static SimTime Min(SimTime left, SimTime right) => left <= right ? left : right;

    /// <summary>The later of two times.</summary>
    public static SimTime Max(SimTime left, SimTime right) => left >= right ? left : right;

    /// <summary>The sum, held within the range: a heavy-tailed delay must not wrap round into the past.</summary>
    public static SimTime operator +(SimTime left, SimTime right)
    {
        long sum = left.Nanoseconds + right.Nanoseconds;
        bool wrapped = ((left.Nanoseconds ^ sum) & (right.Nanoseconds ^ sum)) < 0;
        return new(wrapped ? Limit(left.Nanoseconds >= 0) : sum);
    }

    /// <summary>The difference, held within the range.</summary>
    public static SimTime operator -(SimTime left, SimTime right)
    {
        long difference = left.Nanoseconds - right.Nanoseconds;
        bool wrapped = ((left.Nanoseconds ^ right.Nanoseconds) & (left.Nanoseconds ^ difference)) < 0;
        return new(wrapped ? Limit(left.Nanoseconds >= 0) : difference);
    }

    /// <summary>A whole multiple, held within the range.</summary>
    public static SimTime operator *(SimTime span, long times)
    {
        long high = Math.BigMul(span.Nanoseconds, times, out long low);
        return new(high == low >> 63 ? low : Limit(high >= 0));
    }

    /// <summary>Whether the left time is the earlier.</summary>
    public static bool operator <(SimTime left, SimTime right) => left.Nanoseconds < right.Nanoseconds;

    /// <summary>Whether the left time is the later.</summary>
    public static bool operator >(SimTime left, SimTime right) => left.Nanoseconds > right.Nanoseconds;

    /// <summary>Whether the left time is not the later.</summary>
    public static bool operator <=(SimTime left, SimTime right) => left.Nanoseconds <= right.Nanoseconds;

    /// <summary>Whether the left time is not the earlier.</summary>
    public static bool operator >=(SimTime left, SimTime right) => left.Nanoseconds >= right.Nanoseconds;

    /// <inheritdoc />
    public int CompareTo(SimTime other) => Nanoseconds.CompareTo(other.Nanoseconds);

    /// <summary>The exact time in seconds, without trailing zeros, such as <c>0.013</c>.</summary>
    public override string ToString() => (Nanoseconds / 1_000_000_000m).ToString("0.#########", CultureInfo.InvariantCulture);

    private static long Limit(bool positive) => positive ? long.MaxValue : long.MinValue;
}
