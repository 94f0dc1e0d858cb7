using System.Diagnostics;

namespace Etmpc.Benchmarks.Timing;

/// <summary>Measures rivals in turn, round after round, so that a change in the machine's speed falls on all of them alike.</summary>
internal static class Interleaved
{
    /// <summary>Each rival gives one figure when called, such as a time in seconds. Warming up is left to the caller.</summary>
    public static Series[] Measure(int rounds, params Func<double>[] rivals)
    {
        double[][] figures = Array.ConvertAll(rivals, _ => new double[rounds]);
        for (int round = 0; round < rounds; round++)
        {
            for (int turn = 0; turn < rivals.Length; turn++)
            {
                int rival = (round + turn) % rivals.Length;
                figures[rival][round] = rivals[rival]();
            }
        }

        return Array.ConvertAll(figures, values => new Series(values));
    }

    /// <summary>The seconds that one call takes.</summary>
    public static double Seconds(Action action)
    {
        long began = Stopwatch.GetTimestamp();
        action();
        return (double)(Stopwatch.GetTimestamp() - began) / Stopwatch.Frequency;
    }

    /// <summary>The median of a figure that is taken again and again for so many seconds, and at least once.</summary>
    public static double Burst(double seconds, Func<double> figure)
    {
        var figures = new List<double>();
        long began = Stopwatch.GetTimestamp();
        do
        {
            figures.Add(figure());
        }
        while (Stopwatch.GetElapsedTime(began).TotalSeconds < seconds);

        return new Series(figures).Median;
    }

    /// <summary>Repeats an action until the runtime has stopped compiling better code for it, or for ten seconds.</summary>
    public static void WarmUp(Action action)
    {
        long began = Stopwatch.GetTimestamp(), compiled;
        do
        {
            compiled = System.Runtime.JitInfo.GetCompiledMethodCount();
            Burst(0.3, () => Seconds(action));
        }
        while (System.Runtime.JitInfo.GetCompiledMethodCount() > compiled && Stopwatch.GetElapsedTime(began).TotalSeconds < 10);
    }
}
