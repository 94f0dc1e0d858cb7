using Etmpc.Control.Triggers;
using Etmpc.Network;
using Etmpc.Network.Blocks;
using Etmpc.Protocol;
using Google.Protobuf;

namespace Etmpc.EventTrigger;

/// <summary>
/// The paper's event-triggered system. It drives the loop: orders a sample, judges it, and either orders the next,
/// asks for an update or hands over to the local controller. It awaits one thing at a time, and makes good whatever
/// is lost: it asks again while an answer can still be on time, and otherwise starts afresh from a new sample.
/// </summary>
internal sealed class EventTriggerBlock(int loop, LoopSettings settings, Timeouts timeouts) : IBlock
{
    /// <summary>The silences after which the exchange before the start, or a switch, is given up.</summary>
    internal const int MaxAttempts = 500;

    private const int Timer = 0;

    private readonly Port _port = new(loop, Role.Trigger);
    private readonly Trigger _trigger = settings.Trigger;
    private readonly Patience _forSample = new(timeouts.Sample);
    private readonly Meter _meter = new();
    private readonly UpdateHistory _updates = new(settings);
    private readonly TriggerEnded _ended = new() { Loop = loop };
    private Patience _forUpdate = new(timeouts.FirstUpdate);
    private Epoch _epoch;
    private Awaiting _awaiting;
    private Order _order = new();
    private uint _answeredSerial;
    private Switch? _switch;

    private enum Awaiting
    {
        Nothing,
        Sample,
        Update,
        Start,
        Switch,
    }

    private Update? Current => _updates.Current;

    public void Start(Epoch epoch, Outbox outbox)
    {
        _epoch = epoch;
        if (epoch == Epoch.Setup)
        {
            OrderSample(SimTime.Zero, SimTime.Zero, outbox);
        }
        else if (_awaiting == Awaiting.Start && Current is { } first)
        {
            _forUpdate = new Patience(timeouts.Update);
            Send(first.FirstOrder(SimTime.Zero), SimTime.Zero, outbox);
        }
    }

    public void Receive(Address from, IMessage message, SimTime now, Outbox outbox)
    {
        switch (message)
        {
            case Sample sample:
                OnSample(sample.Reading, now, outbox);
                break;
            case PlanMessage plan:
                OnAnswer(plan.Update, update => update.Take(plan), now, outbox);
                break;
            case ScheduleMessage schedule:
                OnAnswer(schedule.Update, update => update.Take(schedule), now, outbox);
                break;
            case Ack { Update: 0 }:
                Await(Awaiting.Nothing, outbox);
                break;
            case Ack ack:
                OnAnswer(ack.Update, update => update.Acknowledged = true, now, outbox);
                break;
            case Refusal refusal when _switch is null:
                _ended.Refused = refusal.Update > 0;
                HandOver(new Switch { Halt = true }, now, outbox);
                break;
            case Refusal:
                break;
            default:
                throw _port.Unexpected(message);
        }
    }

    public void Wake(int timer, SimTime now, Outbox outbox)
    {
        Patience patience = _awaiting == Awaiting.Update ? _forUpdate : _forSample;
        if (patience.Silences >= MaxAttempts && (_epoch == Epoch.Setup || _awaiting == Awaiting.Switch))
        {
            _ended.SetupFailed = _epoch == Epoch.Setup;
            _awaiting = Awaiting.Nothing;
            return;
        }

        Update? awaited = _awaiting == Awaiting.Update ? Current : null;
        bool inTime = awaited is not null && (_epoch == Epoch.Setup || now + timeouts.Update <= awaited.Deadline);
        if (awaited is not null && !inTime && now < awaited.Deadline)
        {
            // Too late to ask again, but the answer may yet be on time.
            outbox.SetTimer(Timer, awaited.Deadline);
            return;
        }

        patience.TimedOut();
        _ended.Retries++;
        if (_switch is not null)
        {
            HandOver(_switch, now, outbox);
        }
        else if (awaited is not null && inTime)
        {
            SendRequest(awaited, now, outbox);
        }
        else
        {
            OrderSample(now, now, outbox);
        }
    }

    public void Stop(SimTime now, Outbox outbox)
    {
        outbox.Record(_ended);
        _meter.Record(outbox);
    }

    private void OnSample(Reading reading, SimTime now, Outbox outbox)
    {
        // The answer to an order that was given up is as good as that to its retry.
        if (_awaiting != Awaiting.Sample || reading.Serial <= _answeredSerial)
        {
            return;
        }

        var time = new SimTime(reading.Time);
        _answeredSerial = _order.Serial;
        double[] state = [.. reading.State];
        Verdict verdict = Judge(reading, state, outbox);
        _forSample.Answered(SimTime.Zero);
        Record(time, verdict, outbox);

        if (verdict.Cause is null && Current is { } running)
        {
            OrderSample(running.After(verdict.NextSample), now, outbox);
        }
        else if (settings.Design.Distance(state) <= _trigger.Settings.Epsilon)
        {
            HandOver(new Switch { Halt = false }, now, outbox);
        }
        else if (Current?.EndIfTooNear(reading) is { } end)
        {
            OrderSample(end, now, outbox);
        }
        else
        {
            Ask(reading, verdict.Cause ?? Causes.Start, now, outbox);
        }
    }

    private Verdict Judge(Reading reading, double[] state, Outbox outbox)
    {
        if (Current is not { } update)
        {
            return Verdict.Update(Causes.Start);
        }

        if (_trigger.Sensing == Sensing.Periodic)
        {
            return Verdict.Update(Causes.Period);
        }

        if (!update.Rules(reading) || update.Schedule is not { } schedule)
        {
            return Verdict.Update(Causes.Retry);
        }

        var time = new SimTime(reading.Time);
        if (time < update.After(schedule.FirstSample))
        {
            // Taken only to learn whether the plant has the plan.
            return Verdict.Wait(schedule.FirstSample);
        }

        if (reading.Time > (_order.HasThreshold ? _order.Until : _order.At) || _forSample.Silences > 0)
        {
            _port.Doubt(outbox, "A sample was taken later than the trigger needed it.");
        }

        var measurement = new Measurement(time.Seconds, (time - update.Time).Seconds, state, update.TimeToTerminalSet, schedule, update.Plan);
        Verdict verdict = _meter.Time(measurement, _trigger.Check);
        _port.Doubt(outbox, verdict.Doubt);
        return verdict.Cause is not null || update.After(verdict.NextSample) > time
            ? verdict
            : throw new InvalidOperationException($"{_trigger.GetType().Name} asked for its next sample no later than the last, at {time} s.");
    }

    private void Ask(Reading reading, string cause, SimTime now, Outbox outbox)
    {
        Update update = _updates.Begin(reading, cause, now);
        SendRequest(update, now, outbox);

        // A periodic loop awaits nothing, since its next update makes good a lost one.
        if (_trigger.Sensing == Sensing.Periodic && (_epoch == Epoch.Run || update.Settled))
        {
            Proceed(update, now, outbox);
        }
    }

    private void SendRequest(Update update, SimTime now, Outbox outbox)
    {
        outbox.Record(new Requested { Loop = loop, K = (int)update.Number - 1, Time = update.Time.Seconds, Cause = update.Cause });
        _port.Send(outbox, Role.Solver, update.Request);
        Await(Awaiting.Update, outbox, now + _forUpdate.Wait(_epoch));
    }

    private void OnAnswer(uint number, Action<Update> take, SimTime now, Outbox outbox)
    {
        if (_updates.Find(number) is not { } update)
        {
            return;
        }

        bool wasAnswered = update.Answered;
        take(update);
        if (update.Answered && !wasAnswered)
        {
            update.Late = _epoch == Epoch.Run && now > update.Deadline;
            outbox.Record(new InPlace { Loop = loop, K = (int)number - 1, Time = now.Seconds, Late = update.Late });
        }

        if (update != Current)
        {
            _forUpdate.Late(now - update.Asked);
        }
        else if (_awaiting == Awaiting.Update && update.Settled)
        {
            _forUpdate.Answered(now - update.Asked);
            Proceed(update, now, outbox);
        }
    }

    private void Proceed(Update update, SimTime now, Outbox outbox)
    {
        _updates.Settle(update);
        if (_epoch == Epoch.Setup)
        {
            Await(Awaiting.Start, outbox);
        }
        else
        {
            Send(update.FirstOrder(now), now, outbox);
        }
    }

    /// <summary>Orders go out ahead of their time, so that the way to the plant does not delay the measurement.</summary>
    private void OrderSample(SimTime at, SimTime now, Outbox outbox) => Send(new Order { At = _epoch == Epoch.Run ? at.Nanoseconds : 0 }, now, outbox);

    private void Send(Order order, SimTime now, Outbox outbox)
    {
        order.Serial = _order.Serial + 1;
        _order = order;
        _port.Send(outbox, Role.Sensor, new Measure { Order = order });
        SimTime due = SimTime.Max(now, new SimTime(Math.Max(order.At, order.Until)));
        Await(Awaiting.Sample, outbox, due + _forSample.Wait(_epoch));
    }

    private void HandOver(Switch message, SimTime now, Outbox outbox)
    {
        _switch = message;
        _port.Send(outbox, Role.Plant, message);
        Await(Awaiting.Switch, outbox, now + _forSample.Wait(_epoch));
    }

    private void Await(Awaiting next, Outbox outbox, SimTime? timeout = null)
    {
        _awaiting = next;
        if (settings.Unreliable && timeout is { } at)
        {
            outbox.SetTimer(Timer, at);
        }
        else if (settings.Unreliable)
        {
            outbox.CancelTimer(Timer);
        }
    }

    private void Record(SimTime time, Verdict verdict, Outbox outbox)
    {
        var row = new Sampled { Loop = loop, Time = time.Seconds, Fired = verdict.Cause is not null };
        if (verdict.Error is { } error)
        {
            row.Error = error;
        }

        if (verdict.Threshold is { } threshold)
        {
            row.Threshold = threshold;
        }

        outbox.Record(row);
    }
}
