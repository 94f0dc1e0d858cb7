using Etmpc.Control.Design;
using Etmpc.Control.Equations;
using Etmpc.Control.Models;
using Etmpc.Control.Plans;

namespace Etmpc.Control.Triggers;

/// <summary>
/// Tests directly whether Theorem 1's candidate will be feasible at the next sample, with the true sensitivity along
/// the plan in place of e^(L_f T*). Its measure is the miss: the norm at t_k + T*_k of the state that follows from a
/// measurement under the rest of the plan. docs/predictive.md has the statement and its proof.
/// </summary>
internal sealed class PredictiveTrigger : Trigger
{
    /// <summary>The share of the first plan's tolerance that is promised. Later plans differ a little from the first.</summary>
    private const double Promised = 0.9;

    /// <summary>By how much the disturbance is overrated where Ψ is only a first-order guide. Times the share above, under one.</summary>
    private const double FirstOrderAllowance = 1.05;

    private const int Cells = 64;

    /// <summary>The last update must leave more than τ until t_k + T*_k, by more than the clock's rounding.</summary>
    private const double Clearance = 1e-6;

    private readonly bool _exact;

    public PredictiveTrigger(TriggerSettings settings)
        : base(settings) => _exact = IsAffineInState(settings.Design.Problem.Model);

    public override string? WhyUnproven => _exact
        ? null
        : "The plant is not affine in its state, so the predictive test is only first-order: it does not bound the remainder.";

    internal override bool UsesLipschitz => false;

    internal override int ProfileLength => Cells;

    /// <summary>λ (1 − α) / 4: the rate at which the time that the local controller gains lets the miss grow.</summary>
    private double Recovery => Settings.Design.LambdaMin * (1 - Settings.Alpha) / 4;

    public override double Tolerance(Forecast first) => Promised * Recovery * Settings.EpsilonF / Math.Max(1, Profile(first).Max());

    public override IReadOnlyList<float> Profile(Forecast forecast) =>
        new Sensitivity(Settings.Design, [.. forecast.Committed, forecast.Plan], forecast.SampleTime + forecast.TimeToTerminalSet)
            .Gains(forecast.SampleTime, forecast.TimeToTerminalSet, Cells);

    public override Schedule Decide(PlanOutline plan)
    {
        double end = plan.TimeToTerminalSet, earliest = Math.Min(Math.Max(Settings.Latency, Settings.ShortestInterval), end);
        Reach reach = ReachOf(plan.Profile, end);
        double? sure = LatestSample(reach, 0, Settings.EpsilonF, earliest, end);
        double first = sure ?? Math.Clamp(reach.Until(0, Settings.Epsilon - Settings.EpsilonF), earliest, end);
        return new Schedule(first)
        {
            Interval = first,
            Table = first < end ? plan.Profile : [],
            Doubt = sure is null ? "For some plan the predictive test found no sample time that it could vouch for." : null,
        };
    }

    public override Verdict Check(Measurement sample)
    {
        double now = sample.Elapsed, end = sample.TimeToTerminalSet, miss = Miss(sample);
        var (verdict, limit) = (Verdict.Update(Causes.Time), Settings.Epsilon);
        if (!sample.AtEnd && sample.Schedule.Table.Count > 0)
        {
            // Without a least wait the samples would crowd together as the miss nears its limit.
            double earliest = now + Math.Max(Settings.Gamma * sample.Schedule.FirstSample, Settings.ShortestInterval);
            Reach reach = ReachOf(sample.Schedule.Table, end);
            limit = Candidates(reach, earliest, end, null).Max(time => Allowed(time, end) - reach.Between(now, time));
            verdict = LatestSample(reach, now, miss, earliest, end) is { } next ? Verdict.Wait(next) : Verdict.Update(Causes.Error);
        }

        return verdict with
        {
            Error = miss - Settings.EpsilonF,
            Threshold = limit - Settings.EpsilonF,
            Doubt = miss <= Allowed(now, end) * (1 + EntrySearch.Tolerance) ? null : "At some sample Theorem 1's candidate was not sure to be feasible.",
        };
    }

    /// <summary>A plan may have to run for 2τ unchecked, in which the miss must not outgrow Φ.</summary>
    internal override double DelayMargin(Forecast first)
    {
        double gain = first.TimeToTerminalSet > 0 ? Math.Max(1, Profile(first).Max()) : 1;
        return Math.Min((Settings.Epsilon - Settings.EpsilonF) / (2 * Settings.DisturbanceBound * gain), Bounds.Forever);
    }

    internal override (double[] Times, double[][] Pushes)? WorstDisturbance(Func<Plan> ahead, double size)
    {
        Plan plan = ahead();
        double[][] pushes = new Sensitivity(Settings.Design, [plan], plan.FirstEntry(Settings.Design, Settings.EpsilonF) ?? plan.End).WorstPushes(size);
        return pushes.Length > 0 && Array.TrueForAll(pushes, push => double.IsFinite(Settings.Design.Norm(push)))
            ? ([.. pushes.Select((_, i) => plan.Start + (i * plan.Step))], pushes)
            : null;
    }

    /// <summary>Whether ∂f/∂x is free of the state, so that Ψ is the same along every motion under the same inputs.</summary>
    private static bool IsAffineInState(Model model) => !Expr
        .Walk(Derivatives.Jacobian(model.Dynamics, [.. model.Variables.Take(model.StateCount)]))
        .Exists(node => node.Operation == Operation.Variable && node.Index < model.StateCount) && model.Notes.Count == 0;

    private Reach ReachOf(IReadOnlyList<float> gains, double end) => new(gains, end, Settings.DisturbanceBound * (_exact ? 1 : FirstOrderAllowance));

    /// <summary>The largest miss with which a sample at this time is safe: an update is feasible or, at the end, not needed.</summary>
    private double Allowed(double time, double end) =>
        time >= end - Measurement.Tick ? Settings.Epsilon : Math.Min(Settings.Epsilon, Settings.EpsilonF * Math.Exp(Recovery * time));

    /// <summary>The latest time from <paramref name="earliest"/> on at which a sample is sure to be safe.</summary>
    private double? LatestSample(Reach reach, double now, double miss, double earliest, double end)
    {
        foreach (double time in Candidates(reach, earliest, end, reach.Until(now, Settings.Epsilon - miss) - Clearance))
        {
            if (miss + reach.Between(now, time) <= Allowed(time, end))
            {
                return time;
            }
        }

        return null;
    }

    /// <summary>The sample times worth trying, latest first: the end, then those from which a new plan could start before it.</summary>
    private IEnumerable<double> Candidates(Reach reach, double earliest, double end, double? noLaterThan)
    {
        yield return end;
        double latest = Math.Min(end - Settings.Latency - Clearance, noLaterThan ?? end);
        if (latest < earliest)
        {
            yield break;
        }

        yield return latest;
        for (int cell = (int)(latest / reach.Cell); cell * reach.Cell > earliest; cell--)
        {
            yield return cell * reach.Cell;
        }

        yield return earliest;
    }

    private double Miss(Measurement sample)
    {
        Plan plan = sample.KnownPlan;
        Model model = Settings.Design.Problem.Model;
        double[] state = sample.State.ToArray();
        double time = sample.Time, end = sample.Time - sample.Elapsed + sample.TimeToTerminalSet;
        for (int i = plan.IntervalAt(time); i < plan.Intervals && time < end; i++)
        {
            double next = Math.Min(plan.Start + ((i + 1) * plan.Step), end);
            Rk4.Step(model, state, plan.Input(i), next - time, plan.Substeps);
            time = next;
        }

        double miss = Settings.Design.Distance(state);
        return double.IsFinite(miss) ? miss : double.MaxValue;
    }
}
