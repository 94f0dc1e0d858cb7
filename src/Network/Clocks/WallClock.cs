using System.Diagnostics;

namespace Etmpc.Network.Clocks;

/// <summary>This process's real time: the system clock as it was at the start, carried on by a counter that never jumps.</summary>
internal static class WallClock
{
    private static readonly long Started = Stopwatch.GetTimestamp();
    private static readonly long TicksAtStart = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks;

    /// <summary>The time since 1970.</summary>
    public static SimTime Now => new((TicksAtStart + Stopwatch.GetElapsedTime(Started).Ticks) * TimeSpan.NanosecondsPerTick);
}
