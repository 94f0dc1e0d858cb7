using Etmpc.Control.Design;

namespace Etmpc.Control.Triggers;

/// <summary>What the paper's two triggers share: Theorem 1's bound on the error, (ε − ε_f) e^(−L_f T*_k).</summary>
internal abstract class LipschitzTrigger(TriggerSettings settings) : Trigger(settings)
{
    public const string Strayed = "The state was further from its plan than Theorem 1 allows.";

    /// <summary>A disturbance at its bound can take the error exactly to its own, give or take the integrators' errors.</summary>
    private const double Slack = 1 + 1e-3;

    public override string? WhyUnproven => null;

    /// <summary>Δ_min for a plan.</summary>
    protected double MinimumInterval(PlanOutline plan) =>
        Bounds.MinimumInterval(Settings.Epsilon, Settings.EpsilonF, Settings.Lipschitz, plan.TimeToTerminalSet, Settings.DisturbanceBound);

    /// <summary>The error from which the bound could be reached within a time.</summary>
    protected double Threshold(PlanOutline plan, double lookAhead) =>
        Bounds.Threshold(Settings.Epsilon, Settings.EpsilonF, Settings.Lipschitz, plan.TimeToTerminalSet, Settings.DisturbanceBound, lookAhead);

    /// <summary>The doubt that a first sample so late raises: the plan that it asks for could start after Δ_min.</summary>
    protected string? DoubtOf(double firstSample, double minimumInterval) => firstSample + Settings.Latency <= minimumInterval + Measurement.Tick
        ? null
        : "A plan's Δ_min was shorter than the latency budget and trigger.min_interval allow for.";

    protected Verdict Explain(Verdict verdict, Measurement sample, double error) => verdict with
    {
        Error = error,
        Threshold = sample.Schedule.Threshold,
        Doubt = error <= Slack * Bounds.ErrorBound(Settings.Epsilon, Settings.EpsilonF, Settings.Lipschitz, sample.TimeToTerminalSet) ? null : Strayed,
    };
}
