using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;
using Etmpc.Benchmarks.Timing;
using Etmpc.Host;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>Whole processes of <c>etmpc sweep</c>, report included: how they scale with cores and with runs.</summary>
internal static class SweepMeasurement
{
    private const int Few = 1_000, Many = 10_000;

    public static Command Create()
    {
        var rounds = new Option<int>("--rounds") { DefaultValueFactory = _ => 3 };
        var command = new Command("sweep", "Sweeps of 1,000 and 10,000 runs of paper, on one core and on two.") { rounds };
        command.SetAction(parsed => Measure(parsed.GetValue(rounds)));
        return command;
    }

    private static void Measure(int rounds)
    {
        (int Runs, int Cores)[] sweeps = [(Few, 2), (Many, 2), (Many, 1)];
        long[] peaks = new long[sweeps.Length];
        Series[] times = Interleaved.Measure(rounds, () => Time(0), () => Time(1), () => Time(2), BenchRun);
        var table = new TextTable(">runs", ">cores", ">time", ">each run", ">peak memory");
        foreach ((int i, (int runs, int cores)) in sweeps.Index())
        {
            table.Add($"{runs}", $"{cores}", TextTable.Time(times[i].Median), TextTable.Time(times[i].Median / runs), Show.Megabytes(peaks[i]));
        }

        table.Add("bench", "1", "", TextTable.Time(times[3].Median));
        Show.Table(table);
        Show.AtLeast("Two cores against one", (times[2] / times[1]).Median, 1.7);
        Show.AtMost("A run on one core against bench's", (times[2] / times[3]).Median / Many, 2);
        Show.AtMost("10,000 runs against 1,000", (times[1] / times[0]).Median, 11);
        Show.AtMost("Peak megabytes", peaks.Max() / 1e6, 300);

        double Time(int index)
        {
            using var confinement = new Confinement(sweeps[index].Cores);
            var child = Child.Run("etmpc", "sweep", "paper", "--seeds", $"{sweeps[index].Runs}", "--threads", $"{sweeps[index].Cores}");
            peaks[index] = Math.Max(peaks[index], child.PeakBytes);
            return child.Seconds;
        }
    }

    private static double BenchRun() => JsonElement.Parse(Child.Run("etmpc", "bench", "paper", "--json").Output).GetProperty("run").GetDouble();

    /// <summary>
    /// Keeps this thread, and so the processes that it starts, to some cores. With one thread on two cores, the compiler
    /// and the garbage collector would have the second. macOS cannot do this.
    /// </summary>
    private sealed class Confinement : IDisposable
    {
        private readonly Process _self = Process.GetCurrentProcess();
        private readonly nint _before;

        public Confinement(int cores)
        {
            if (OperatingSystem.IsLinux() || OperatingSystem.IsWindows())
            {
                long allowed = _before = _self.ProcessorAffinity;
                _self.ProcessorAffinity = (nint)Enumerable.Range(0, 63).Select(core => allowed & (1L << core)).Where(bit => bit != 0).Take(cores).Sum();
            }
        }

        public void Dispose()
        {
            if (OperatingSystem.IsLinux() || OperatingSystem.IsWindows())
            {
                _self.ProcessorAffinity = _before;
            }

            _self.Dispose();
        }
    }
}
