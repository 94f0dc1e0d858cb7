using System.CommandLine;
using Etmpc.Benchmarks.Timing;
using Etmpc.Experiments.Running;
using Etmpc.Experiments.Scenarios;
using Etmpc.Host;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>How a run's time and memory grow with its loops.</summary>
internal static class LoopsMeasurement
{
    private const string BuiltIn = "paper";

    /// <summary>The channel's bandwidth and queue grow with the loops, so that each loop has the same work in both runs.</summary>
    private static readonly (string Name, Func<int, string[]> Settings)[] Networks =
    [
        ("perfect", loops => [$"copies={loops}"]),
        ("one lossy channel", loops =>
        [
            $"copies={loops}", "network.shared=true", "network.delay=0.001", "network.loss=0.01",
            $"network.bandwidth={loops * 1e6}", $"network.queue={loops * 4000}",
        ]),
    ];

    public static Command Create()
    {
        var command = new Command("loops", "A run of 1,000 loops against one of 100.");
        command.SetAction(async (_, cancellation) =>
        {
            await using var laboratory = new Laboratory();
            Measure(settings =>
                laboratory.RunAsync(Experiment.Prepare(Scenario.Load(BuiltIn, settings)), cancellation: cancellation).GetAwaiter().GetResult().Messages.Count);
        });
        return command;
    }

    /// <summary>Times are taken warmed up, because a process's start would hide most of the growth. Memory is the whole command's.</summary>
    private static void Measure(Func<string[], int> run)
    {
        var table = new TextTable("network", ">messages", ">100 loops", ">1000 loops", ">ratio (quartiles)", ">paused by GC", ">whole processes", ">peak memory of 1000");
        double growth = 0, peak = 0;
        foreach ((string name, Func<int, string[]> settings) in Networks)
        {
            string[] few = settings(100), many = settings(1000);
            Interleaved.WarmUp(() => run(few));
            List<double>[] pauses = [[], []];
            Series[] times = Interleaved.Measure(5, () => Time(few, 10, pauses[0]), () => Time(many, 1, pauses[1]));
            Series ratio = times[1] / times[0];
            var (small, child) = (Process(few), Process(many));
            table.Add(
                name, $"{run(few)}, {run(many)}", TextTable.Time(times[0].Median), TextTable.Time(times[1].Median), ratio.ToString(),
                string.Join(", ", pauses.Select(shares => $"{100 * shares.Average():F0} %")), $"{TextTable.Time(small.Seconds)}, {TextTable.Time(child.Seconds)}",
                Show.Megabytes(child.PeakBytes));
            (growth, peak) = (Math.Max(growth, ratio.Median), Math.Max(peak, child.PeakBytes));
        }

        Show.Table(table);
        Show.AtMost("Times as long, at the most", growth, 12);
        Show.AtMost("Peak megabytes", peak / 1e6, 1000);

        static Child Process(string[] settings) => Child.Run("etmpc", ["run", BuiltIn, .. settings.SelectMany(setting => new[] { "--set", setting })]);

        // Each turn pays for collecting its own garbage, and none of its rival's.
        double Time(string[] settings, int repeats, List<double> pauses)
        {
            GC.Collect();
            TimeSpan paused = GC.GetTotalPauseDuration();
            double seconds = Enumerable.Range(0, repeats).Sum(_ => Interleaved.Seconds(() => run(settings)));
            pauses.Add((GC.GetTotalPauseDuration() - paused).TotalSeconds / seconds);
            return seconds / repeats;
        }
    }
}
