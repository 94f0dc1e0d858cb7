using System.CommandLine;
using Etmpc.Benchmarks.Problems;
using Etmpc.Benchmarks.Timing;
using Etmpc.Host;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>How the solver's time and memory grow with the intervals.</summary>
internal static class IntervalsMeasurement
{
    public static Command Create() =>
        ScenarioList.Command("intervals", "Time per iteration and memory at 1,000 intervals against 100.", ["paper", .. Subject.OtherPlants], Run);

    private static void Run(string[] scenarios, ParseResult parsed)
    {
        var table = new TextTable("plant", ">iterations", ">each at 100", ">at 1000", ">ratio (quartiles)", ">memory at 100", ">at 1000", ">ratio");
        double time = 0, memory = 0;
        foreach (string scenario in scenarios)
        {
            Instance few = new Subject(scenario, "mpc.intervals=100").Cold(), many = new Subject(scenario, "mpc.intervals=1000").Cold();
            Interleaved.WarmUp(() => _ = PerIteration(few) + PerIteration(many));
            Series[] times = Interleaved.Measure(21, () => Interleaved.Burst(0.02, () => PerIteration(few)), () => Interleaved.Burst(0.02, () => PerIteration(many)));
            Series ratio = times[1] / times[0];
            double small = Bytes(few), large = Bytes(many);
            table.Add(
                few.Subject.Name, $"{few.Solve().Iterations}, {many.Solve().Iterations}", TextTable.Time(times[0].Median), TextTable.Time(times[1].Median),
                ratio.ToString(), Show.Megabytes(small), Show.Megabytes(large), Show.Number(large / small));
            (time, memory) = (Math.Max(time, ratio.Median), Math.Max(memory, large / small));
        }

        Show.Table(table);
        Show.AtMost("Growth of the time per iteration, at the most", time, 12);
        Show.AtMost("Growth of the memory, at the most", memory, 12);
    }

    private static double PerIteration(Instance instance) => instance.Attempt() is { Solved: true } attempt
        ? attempt.Seconds / attempt.Iterations
        : throw new InvalidOperationException($"The first problem of {instance.Subject.Name} was not solved.");

    /// <summary>All that a further solver allocates to be built and to solve once.</summary>
    private static double Bytes(Instance instance)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        instance.Subject.NewSolver().Solve(instance.State, instance.Start, instance.Horizon);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
