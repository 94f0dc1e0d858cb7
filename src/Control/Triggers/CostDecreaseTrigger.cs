using Etmpc.Control.Design;
using Etmpc.Control.Models;
using Etmpc.Control.Plans;

namespace Etmpc.Control.Triggers;

/// <summary>
/// A self-triggered rule of the family that the paper improves on: with the fixed horizon T_0, it updates at the last
/// time at which the optimal cost is sure to have fallen. The rule is ours; docs/triggers.md derives it.
/// </summary>
internal sealed class CostDecreaseTrigger(TriggerSettings settings) : Trigger(settings)
{
    /// <summary>The times tried, evenly spaced up to the last at which the candidate is sure to be feasible.</summary>
    private const int Trials = 32;

    public override bool ShrinksHorizon => false;

    public override bool NeedsPlan => false;

    public override string WhyUnproven => "The paper's theorems do not cover the cost-decrease trigger, whose horizon is fixed.";

    /// <summary>The time to the next update, worked out beside the plan so that the plan need not travel.</summary>
    public override IReadOnlyList<float> Profile(Forecast forecast)
    {
        Plan plan = forecast.Plan;
        double horizon = plan.End - forecast.SampleTime;
        double feasible = Math.Min(
            plan.End - plan.Start,
            Bounds.MinimumInterval(Settings.Epsilon, Settings.EpsilonF, Settings.Lipschitz, horizon, Settings.DisturbanceBound));
        (double Cost, double Norm)[] intervals = Weigh(plan);
        int sure = 0;
        while (sure < Trials && CostFalls(plan, intervals, horizon, feasible * (sure + 1) / Trials))
        {
            sure++;
        }

        return [(float)(feasible * sure / Trials)];
    }

    public override Schedule Decide(PlanOutline plan) => new(LatestUpdate(plan))
    {
        Interval = LatestUpdate(plan),
        Doubt = plan.Profile[0] < LatestUpdate(plan) ? "For some plan no decrease was sure, so the next update came as soon as τ and trigger.min_interval allow." : null,
    };

    public override Verdict Check(Measurement sample) => Verdict.Update(Causes.Cost);

    internal override double LatestUpdate(PlanOutline plan) => Math.Max(plan.Profile[0], Math.Max(Settings.Latency, Settings.ShortestInterval));

    /// <summary>The planned cost of each interval, and the greater ‖x̂‖_Q at its ends.</summary>
    private (double Cost, double Norm)[] Weigh(Plan plan)
    {
        ControlProblem problem = Settings.Design.Problem;
        var intervals = new (double Cost, double Norm)[plan.Intervals];
        Span<double> state = stackalloc double[plan.StateCount];
        for (int i = 0; i < intervals.Length; i++)
        {
            plan.State(i).CopyTo(state);
            double before = problem.StageCost(state, problem.InputRef);
            double cost = Rk4.StepWithCost(problem, state, plan.Input(i), plan.Step, plan.Substeps);
            intervals[i] = (cost, Math.Sqrt(Math.Max(before, problem.StageCost(state, problem.InputRef))));
        }

        return intervals;
    }

    /// <summary>Whether an update after <paramref name="wait"/> is sure to lower the optimal cost by σ of what was spent.</summary>
    private bool CostFalls(Plan plan, (double Cost, double Norm)[] intervals, double horizon, double wait)
    {
        double rate = Settings.Lipschitz, weight = Math.Sqrt(Settings.Design.LambdaMax);
        double error = Settings.DisturbanceBound * (rate * wait < 1e-9 ? wait : (Math.Exp(rate * wait) - 1) / rate);
        double spent = 0, added = 0, gap = error;
        for (int i = 0; i < intervals.Length; i++)
        {
            double passed = Math.Clamp((wait / plan.Step) - i, 0, 1), end = horizon - ((intervals.Length - 1 - i) * plan.Step);
            spent += passed * intervals[i].Cost;
            gap = error == 0 ? 0 : error * Math.Exp(rate * Math.Max(0, end - wait));
            added += (1 - passed) * plan.Step * weight * gap * ((2 * intervals[i].Norm) + (weight * gap));
        }

        double last = Settings.Design.Distance(plan.State(plan.Intervals)) + gap;
        return added + (Settings.Design.LambdaMax * wait * last * last) <= (1 - Settings.Sigma) * spent;
    }
}
