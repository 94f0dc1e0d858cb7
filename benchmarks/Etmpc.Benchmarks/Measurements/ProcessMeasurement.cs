using System.CommandLine;
using Etmpc.Benchmarks.Timing;
using Etmpc.Host;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>The command from start to exit, against the least that any Akka.NET program takes.</summary>
internal static class ProcessMeasurement
{
    public static Command Create()
    {
        var command = new Command("process", "The process 'etmpc run paper' against one that only starts and stops an actor system.");
        command.SetAction(_ => Measure());
        return command;
    }

    private static void Measure()
    {
        long[] peaks = [0, 0];
        Func<double>[] programs = [() => Time(0, "etmpc", "run", "paper"), () => Time(1, "BareActorSystem")];

        // The first round brings the files into the operating system's cache.
        Interleaved.Measure(1, programs);
        Series[] times = Interleaved.Measure(15, programs);
        Series ratio = times[0] / times[1];
        var table = new TextTable("process", ">time", ">peak memory", ">ratio (quartiles)");
        table.Add("etmpc run paper", TextTable.Time(times[0].Median), Show.Megabytes(peaks[0]), ratio.ToString());
        table.Add("an actor system alone", TextTable.Time(times[1].Median), Show.Megabytes(peaks[1]));
        Show.Table(table);
        Show.AtMost("Times as long", ratio.Median, 2.5);
        Show.AtMost("Peak megabytes", peaks[0] / 1e6, 200);

        double Time(int index, string program, params string[] arguments)
        {
            var child = Child.Run(program, arguments);
            peaks[index] = Math.Max(peaks[index], child.PeakBytes);
            return child.Seconds;
        }
    }
}
