using Etmpc.Control.Plans;
using Etmpc.Control.Triggers;
using Etmpc.Network;
using Etmpc.Protocol;

namespace Etmpc.EventTrigger;

/// <summary>One update as the event trigger knows it: the request, and the answers that have come.</summary>
internal sealed class Update(Request request, string cause, SimTime asked, LoopSettings settings)
{
    public Request Request => request;

    public string Cause => cause;

    public uint Number => request.Update;

    /// <summary>When the request was first sent.</summary>
    public SimTime Asked => asked;

    /// <summary>t_k.</summary>
    public SimTime Time => new(request.Reading.Time);

    /// <summary>t_k + τ.</summary>
    public SimTime Deadline => Time + settings.LatencyOf(Number);

    public Plan? Plan { get; private set; }

    public Schedule? Schedule { get; private set; }

    /// <summary>T*_k, once the schedule has come.</summary>
    public double TimeToTerminalSet { get; private set; }

    public bool Acknowledged { get; set; }

    /// <summary>Whether the plan or the schedule came after the deadline.</summary>
    public bool Late { get; set; }

    /// <summary>Whether all has come that the rule needs to judge a sample.</summary>
    public bool Answered =>
        settings.Trigger.Sensing == Sensing.Periodic || (Schedule is not null && (Plan is not null || !settings.Trigger.NeedsPlan));

    /// <summary>Whether the plant, too, is known to have the plan.</summary>
    public bool Settled => Answered && (Acknowledged || !settings.Unreliable);

    /// <summary>The planned states are integrated again here, which takes a third of the bytes or less.</summary>
    public void Take(PlanMessage plan) => Plan ??= Plan.Rollout(
        settings.Design.Problem.Model, PlanBuffer.StartOf(plan), plan.Step, settings.Substeps, [.. plan.State], [.. plan.Inputs]);

    public void Take(ScheduleMessage schedule)
    {
        TimeToTerminalSet = schedule.TimeToTerminalSet;
        Schedule = new Schedule(schedule.FirstSample)
        {
            Interval = schedule.HasInterval ? schedule.Interval : null,
            Threshold = schedule.HasThreshold ? schedule.Threshold : null,
            Table = schedule.Table,
        };
    }

    /// <summary>Whether the plant runs this plan, and the trigger knows it well enough to compare.</summary>
    public bool Rules(Reading reading) => Answered && reading.Update == Number;

    /// <summary>
    /// t_k + T*_k, if a plan from this reading could not start before then. None is needed: this one reaches Φ by that time.
    /// </summary>
    public SimTime? EndIfTooNear(Reading reading)
    {
        SimTime end = After(TimeToTerminalSet), left = end - new SimTime(reading.Time);
        return settings.Trigger.ShrinksHorizon && Rules(reading) && left > SimTime.Zero && left <= settings.Latency ? end : null;
    }

    /// <summary>The order for the first sample under this plan. A periodic loop has no schedule, and goes by the clock.</summary>
    public Order FirstOrder(SimTime now)
    {
        if (Schedule is null)
        {
            long period = SimTime.FromSeconds(settings.Trigger.Settings.Period).Nanoseconds;
            return new Order { At = ((Time.Nanoseconds / period) + 1) * period };
        }

        var order = new Order { At = After(Schedule.FirstSample).Nanoseconds };
        if (settings.Trigger.Sensing == Sensing.Continuous && Schedule.Threshold is { } threshold)
        {
            (order.Threshold, order.Until) = (threshold, After(TimeToTerminalSet).Nanoseconds);
            if (Late && Plan is not null)
            {
                var planned = new double[Plan.StateCount];
                order.At = Math.Max(order.At, now.Nanoseconds);
                Plan.StateAt(settings.Design.Problem.Model, new SimTime(order.At).Seconds, planned);
                order.Planned.Add(planned);
            }
        }

        return order;
    }

    /// <summary>The instant that lies some seconds after t_k.</summary>
    public SimTime After(double seconds) => Time + SimTime.FromSeconds(seconds);
}
