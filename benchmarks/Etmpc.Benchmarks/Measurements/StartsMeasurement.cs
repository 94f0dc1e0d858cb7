using System.CommandLine;
using Etmpc.Benchmarks.Peers;
using Etmpc.Benchmarks.Problems;
using Etmpc.Benchmarks.Timing;
using Etmpc.Control.Models;
using Etmpc.Control.Plans;
using Etmpc.Host;
using Etmpc.Network.Randomness;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>Whether we solve what Ipopt solves, and as cheaply, from random starts.</summary>
internal static class StartsMeasurement
{
    /// <summary>Costs that differ by more than this share belong to different local optima.</summary>
    private const double SameOptimum = 1e-4;

    private static readonly Option<int> Count = new("--count") { Description = "The starts for each plant.", DefaultValueFactory = _ => 200 };
    private static readonly Option<long> Seed = new("--seed") { Description = "The seed of the starts.", DefaultValueFactory = _ => 1 };

    public static Command Create()
    {
        Count.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int count) && count < 1)
            {
                result.AddError("--count must be at least 1.");
            }
        });
        Command command = ScenarioList.Command("starts", "Cold solves from random starts, against Ipopt's verdicts and costs.", ["paper", .. Subject.OtherPlants], Run);
        command.Add(Count);
        command.Add(Seed);
        return command;
    }

    private static void Run(string[] scenarios, ParseResult parsed)
    {
        var table = new TextTable("plant", ">Ipopt solves", ">same optimum", ">ours cheaper", ">ours dearer", ">we fail", ">only we solve", ">neither", ">time ratio (quartiles)");
        double least = double.NaN;
        foreach (Subject subject in scenarios.Select(scenario => new Subject(scenario)))
        {
            using var ipopt = new IpoptPeer(subject);
            var random = new RandomStream(parsed.GetValue(Seed), subject.Name);
            Interleaved.WarmUp(() => subject.Cold().Attempt());
            Pair[] pairs = [.. Enumerable.Range(0, parsed.GetValue(Count)).Select(_ => Compare(subject.Cold(Draw(subject, random)), ipopt))];
            int[] counts = [.. Enum.GetValues<Finding>().Select(finding => pairs.Count(pair => pair.Finding == finding))];
            int solved = pairs.Count(pair => pair.Ipopt.Solved);
            var ratios = new Series([.. pairs.Where(pair => pair.Ours.Solved && pair.Ipopt.Solved).Select(pair => pair.Ipopt.Seconds / pair.Ours.Seconds)]);
            table.Add([subject.Name, $"{solved}", .. counts.Select(count => $"{count}"), ratios.ToString()]);
            least = double.MinNumber(least, 100.0 * (counts[(int)Finding.Same] + counts[(int)Finding.Cheaper]) / solved);
        }

        Show.Table(table);
        Show.AtLeast("Per cent of Ipopt's solves that we match or beat, at the least", least, 99);
    }

    private static Pair Compare(Instance instance, IpoptPeer ipopt)
    {
        ipopt.Pose(instance);
        var pair = new Pair(Checked(instance), ipopt.Solve());
        if (pair.Finding is Finding.Cheaper or Finding.Dearer or Finding.OnlyIpopt)
        {
            string ours = pair.Ours.Solved ? TextTable.Number(pair.Ours.Cost, 7) : $"failed ({instance.Solve().Status})";
            Console.WriteLine($"{instance.Subject.Name} from {instance.ShowState()}: ours {ours}, Ipopt {TextTable.Number(pair.Ipopt.Cost, 7)}");
        }

        return pair;
    }

    /// <summary>Our solve counts only if its inputs are within their bounds and reach Φ_f by themselves, and at the cost that they then have.</summary>
    private static Attempt Checked(Instance instance)
    {
        Attempt attempt = instance.Attempt();
        if (!attempt.Solved)
        {
            return attempt;
        }

        Subject subject = instance.Subject;
        ControlProblem problem = subject.Design.Problem;
        Plan plan = subject.Solver.ToPlan();
        double[] state = [.. instance.State];
        double cost = Enumerable.Range(0, plan.Intervals).Sum(k => Rk4.StepWithCost(problem, state, plan.Input(k), plan.Step, plan.Substeps));
        bool bounded = plan.Inputs.ToArray().Index()
            .All(input => input.Item >= problem.InputMin[input.Index % plan.InputCount] && input.Item <= problem.InputMax[input.Index % plan.InputCount]);
        return attempt with { Cost = bounded && subject.Design.Distance(state) <= subject.EpsilonF * (1 + 1e-6) ? cost : double.NaN };
    }

    /// <summary>Uniform in the scenario's region or, if it has none, in the cube about the reference that reaches its start.</summary>
    private static double[] Draw(Subject subject, Random random)
    {
        double[] centre = [.. subject.Design.Problem.StateRef];
        double reach = subject.Spec.Initial.Zip(centre, (start, middle) => Math.Abs(start - middle)).Max();
        return [.. centre.Select((middle, i) =>
        {
            double low = subject.Spec.RegionMin?[i] ?? middle - reach, high = subject.Spec.RegionMax?[i] ?? middle + reach;

            // Rounded, so that a printed start is short and still exact.
            return Math.Round(low + (random.NextDouble() * (high - low)), 4);
        })];
    }

    private enum Finding { Same, Cheaper, Dearer, OnlyIpopt, OnlyOurs, Neither }

    private readonly record struct Pair(Attempt Ours, Attempt Ipopt)
    {
        public Finding Finding => (Ours.Solved, Ipopt.Solved) switch
        {
            (true, true) => Ours.Excess(Ipopt) switch { > SameOptimum => Finding.Dearer, < -SameOptimum => Finding.Cheaper, _ => Finding.Same },
            (true, false) => Finding.OnlyOurs,
            (false, true) => Finding.OnlyIpopt,
            (false, false) => Finding.Neither,
        };
    }
}
