namespace Etmpc.Control.Triggers;

/// <summary>The paper's first trigger: its error and time conditions, watched without a break and τ ahead.</summary>
internal sealed class ContinuousTrigger(TriggerSettings settings) : LipschitzTrigger(settings)
{
    internal override Sensing Sensing => Sensing.Continuous;

    public override Schedule Decide(PlanOutline plan)
    {
        double minimum = MinimumInterval(plan);
        double first = Math.Min(Math.Max(Settings.Latency, Settings.ShortestInterval), plan.TimeToTerminalSet);
        return new Schedule(first)
        {
            Threshold = Threshold(plan, Settings.Latency),
            MinimumInterval = minimum,
            Doubt = DoubtOf(first, minimum),
        };
    }

    /// <summary>The watch ends only when one of the two conditions fails, so every sample fires.</summary>
    public override Verdict Check(Measurement sample) =>
        Explain(Verdict.Update(sample.AtEnd ? Causes.Time : Causes.Error), sample, ErrorOf(sample));
}
