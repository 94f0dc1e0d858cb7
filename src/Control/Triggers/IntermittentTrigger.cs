namespace Etmpc.Control.Triggers;

/// <summary>The paper's Algorithm 1, with every look ahead lengthened by the latency budget τ.</summary>
internal sealed class IntermittentTrigger(TriggerSettings settings) : LipschitzTrigger(settings)
{
    public override Schedule Decide(PlanOutline plan)
    {
        double minimum = MinimumInterval(plan), latency = Settings.Latency;
        if (plan.TimeToTerminalSet < minimum)
        {
            // Case (b): the time condition fails before the error can.
            return new Schedule(plan.TimeToTerminalSet) { MinimumInterval = minimum };
        }

        double wanted = Settings.Gamma * (minimum - latency), interval = Math.Max(wanted, Settings.ShortestInterval);

        // At γ = 1 the threshold is zero, which (Δ_min − τ) + τ would leave to rounding.
        double lookAhead = Settings.Gamma == 1 && interval == wanted ? minimum : interval + latency;
        double first = Math.Min(Math.Max(interval, latency), plan.TimeToTerminalSet);
        return new Schedule(first)
        {
            Interval = interval,
            Threshold = Threshold(plan, lookAhead),
            MinimumInterval = minimum,
            Doubt = DoubtOf(first, minimum),
        };
    }

    public override Verdict Check(Measurement sample)
    {
        double error = ErrorOf(sample);
        Verdict verdict = sample.Schedule switch
        {
            { Threshold: { } threshold } when !(error < threshold) => Verdict.Update(Causes.Error),
            { Interval: { } interval } when sample.Elapsed + interval <= sample.TimeToTerminalSet => Verdict.Wait(sample.Elapsed + interval),
            _ => Verdict.Update(Causes.Time),
        };
        return Explain(verdict, sample, error);
    }
}
