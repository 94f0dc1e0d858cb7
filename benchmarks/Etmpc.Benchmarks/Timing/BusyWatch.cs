using System.Diagnostics;

namespace Etmpc.Benchmarks.Timing;

/// <summary>
/// Times work that never waits, leaving out the time that other programs took. A busy machine interrupts every long
/// solve and few short ones, which would skew the ratio of their medians.
/// </summary>
internal readonly struct BusyWatch(TimeSpan used, long began)
{
    public double Elapsed => (double)(Stopwatch.GetTimestamp() - began) / Stopwatch.Frequency;

    /// <summary>The lesser of the elapsed and the CPU time, except on Windows, which counts CPU time in steps of milliseconds.</summary>
    public double Seconds => OperatingSystem.IsWindows() ? Elapsed : Math.Min(Elapsed, (Environment.CpuUsage.TotalTime - used).TotalSeconds);

    public static BusyWatch Start() => new(Environment.CpuUsage.TotalTime, Stopwatch.GetTimestamp());
}
