using Etmpc.Control.Equations;
using Etmpc.Control.Models;
using Etmpc.Control.Triggers;
using Etmpc.Experiments.Results;
using Etmpc.Experiments.Running;
using Etmpc.Experiments.Scenarios;
using Etmpc.Experiments.Sweeps;
using Etmpc.Network.Links;
using Etmpc.Reports;
using Library;

TriggerKinds.Register("relative", settings => new RelativeTrigger(settings, share: 0.01));

Model pendulum = Model.Define(["angle", "rate"], ["torque"], (x, u) => [x[1], 1.5 * Expr.Sin(x[0]) - 0.2 * x[1] + u[0]]);
var scenario = new Scenario
{
    Name = "pendulum",
    Duration = 10,
    Network = new NetworkSpec { Delay = new UniformDelay(0.005, 0.02), Loss = new IndependentLoss(0.05) },
    Loops =
    [
        new LoopSpec
        {
            Name = "pendulum",
            Problem = new ControlProblem(pendulum, stateRef: [], inputRef: [], inputMin: [-2], inputMax: [2], q: [1, 1], r: [0.5]),
            Initial = [2.5, 0],
            Mpc = new MpcSpec { Horizon = 4 },
            Trigger = new TriggerSpec { Kind = "relative" },
            Disturbance = new DisturbanceSpec { Kind = DisturbanceKind.Random, Size = 0.05 },
        },
    ],
};

using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(2));
var options = new RunOptions { Progress = new Progress<double>(share => Console.Error.WriteLine($"{share:P0}")) };

await using var laboratory = new Laboratory();
Experiment experiment = Experiment.Prepare(scenario);
RunResult result = await laboratory.RunAsync(experiment, options, stop.Token);

LoopSummary loop = result.Summary.Loops[0];
Console.WriteLine($"{loop.Outcome} with {loop.Solves} solves, {loop.Samples} samples and {result.Summary.Network.Bytes} bytes");
foreach (UpdateRow update in result.Updates)
{
    Console.WriteLine($"t = {update.Time:F3} s: {update.Cause}");
}

Console.WriteLine(Report.Save(result, "results/pendulum", stop.Token));

var sweep = new Sweep(scenario, [new SweepAxis("trigger.kind", "relative", "periodic")], seeds: 10);
SweepResult grid = await sweep.RunAsync(laboratory, "results/triggers", cancellation: stop.Token);
foreach (SweepCell cell in grid.Cells)
{
    Console.WriteLine($"{cell.Values[0]}: {cell.Solves?.Mean:F1} solves, {cell.Failures.Count} of {cell.Runs} runs failed");
}

return loop.Outcome == Outcome.Converged ? 0 : 3;
