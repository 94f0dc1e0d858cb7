using Etmpc.Control.Triggers;

namespace Library;

/// <summary>Samples at a fixed rate, and updates when the error is a set share of the distance still to go.</summary>
internal sealed class RelativeTrigger(TriggerSettings settings, double share) : Trigger(settings)
{
    public override Schedule Decide(PlanOutline plan) => new(Math.Min(Settings.Period, plan.TimeToTerminalSet));

    public override Verdict Check(Measurement sample)
    {
        double error = ErrorOf(sample), threshold = share * Settings.Design.Distance(sample.State.Span);
        Verdict verdict = error >= threshold ? Verdict.Update("error")
            : sample.AtEnd ? Verdict.Update("time")
            : Verdict.Wait(Math.Min(sample.Elapsed + Settings.Period, sample.TimeToTerminalSet));
        return verdict with { Error = error, Threshold = threshold };
    }
}
