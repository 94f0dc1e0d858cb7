using System.CommandLine;
using System.Diagnostics;
using Etmpc.Benchmarks.Timing;
using Etmpc.Experiments.Running;
using Etmpc.Experiments.Scenarios;
using Etmpc.Experiments.Sweeps;
using Etmpc.Experiments.Sweeps.Spreading;
using Etmpc.Host;
using Etmpc.Network.Remoting;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>The processor time that a spread sweep's coordinator spends on each run. This process coordinates and runs nothing.</summary>
internal static class CoordinatorMeasurement
{
    private const int Runs = 10_000, WarmUp = 4_000;

    public static Command Create()
    {
        var command = new Command("coordinator", "The coordinator's cost for each run of paper that a worker process makes.");
        command.SetAction(async (_, cancellation) =>
        {
            await using var laboratory = new Laboratory();
            var scenario = Scenario.Load("paper");
            var table = new TextTable("sweep", ">coordinator", ">worker", ">worker threads fed", ">tables at the end");
            table.Add(await MeasureAsync(laboratory, "seeds of one combination", new(scenario, [], Runs), cancellation));
            table.Add(await MeasureAsync(laboratory, "a combination for each run", new(scenario, [SweepAxis.Parse($"seed=1..{Runs}")]), cancellation));
            Console.WriteLine("Processor time for each run:");
            Show.Table(table);
        });
        return command;
    }

    private static async Task<string[]> MeasureAsync(Laboratory laboratory, string name, Sweep sweep, CancellationToken cancellation)
    {
        using var meter = new Meter();
        DirectoryInfo folder = Directory.CreateTempSubdirectory("etmpc-sweep");
        try
        {
            var seat = new ClusterSeat(NodeAddress.AnyLoopbackPort, null, null, meter.Hear);
            await sweep.RunAsync(laboratory, folder.FullName, new() { Threads = 0, Seat = seat, Progress = meter }, cancellation);
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        (double own, double worker) = ((meter.End.Own - meter.Start.Own) / (Runs - WarmUp), (meter.End.Worker - meter.Start.Worker) / (Runs - WarmUp));
        double tables = (Environment.CpuUsage.TotalTime.TotalSeconds - meter.End.Own) / Runs;
        return [name, TextTable.Time(own), TextTable.Time(worker), Show.Number(worker / own), TextTable.Time(tables)];
    }

    /// <summary>Starts the worker when the coordinator invites one, and reads both processes' clocks.</summary>
    private sealed class Meter : IProgress<SweepProgress>, IDisposable
    {
        private Process? _worker;

        public (double Own, double Worker) Start { get; private set; }

        public (double Own, double Worker) End { get; private set; }

        public void Hear(string news)
        {
            if (news.Split("--join ") is [_, var address])
            {
                _worker = Process.Start(new ProcessStartInfo(Child.PathOf("etmpc"), ["node", "--join", address, "--threads", "1"]) { RedirectStandardError = true });
            }
        }

        public void Report(SweepProgress value) => (Start, End) = (value.Done == WarmUp ? Now() : Start, value.Done == Runs ? Now() : End);

        public void Dispose()
        {
            _worker?.Kill();
            _worker?.Dispose();
        }

        private (double, double) Now()
        {
            _worker!.Refresh();
            return (Environment.CpuUsage.TotalTime.TotalSeconds, _worker.TotalProcessorTime.TotalSeconds);
        }
    }
}
