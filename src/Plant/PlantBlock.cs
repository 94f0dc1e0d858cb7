using Etmpc.Control;
using Etmpc.Control.Triggers;
using Etmpc.Network;
using Etmpc.Network.Blocks;
using Etmpc.Plant.Disturbances;
using Etmpc.Protocol;
using Google.Protobuf;

namespace Etmpc.Plant;

/// <summary>The true plant, with its plan buffer and local controller. It catches up with the clock whenever it is spoken to.</summary>
internal sealed class PlantBlock : IBlock
{
    private const int ReadTimer = 0;
    private const int PaceTimer = 1;

    /// <summary>A state this many times further from the reference than at the start has diverged.</summary>
    private const double Runaway = 1e4;

    private readonly Port _port;
    private readonly LoopSettings _settings;
    private readonly PlantSettings _plant;
    private readonly Motion _motion;
    private readonly Logbook _log;
    private readonly double _limit;
    private Epoch _epoch;
    private bool _moving;
    private bool _halted;
    private string? _failure;
    private uint _serial;
    private Order? _order;
    private SimTime? _due;

    public PlantBlock(int loop, LoopSettings settings, PlantSettings plant, Disturbance disturbance)
    {
        (_port, _settings, _plant) = (new Port(loop, Role.Plant), settings, plant);
        _motion = new Motion(settings, plant.Initial, settings.NewActuator(), disturbance);
        _log = new Logbook(loop, settings, plant);
        _limit = Runaway * Math.Max(_motion.Distance, settings.Trigger.Settings.Epsilon);
    }

    public void Start(Epoch epoch, Outbox outbox)
    {
        _epoch = epoch;
        _moving = epoch == Epoch.Run && !_halted && (_motion.Actuator.Newest > 0 || _motion.Actuator.SwitchTime is not null);
        if (_moving)
        {
            _log.Open(_motion);
            Pace(SimTime.Zero, outbox);
        }
    }

    public void Receive(Address from, IMessage message, SimTime now, Outbox outbox)
    {
        CatchUp(now, outbox);
        switch (message)
        {
            case Read { Order: var order }:
                if (order.Serial > _serial && _failure is null)
                {
                    // Even an order that is due waits for a timer: a plan that arrives at the same instant comes first.
                    (_serial, _order, _due) = (order.Serial, order, null);
                    outbox.SetTimer(ReadTimer, SimTime.Max(now, new SimTime(order.At)));
                }

                break;
            case PlanMessage plan:
                Take(plan, now, outbox);
                break;
            case Switch order:
                Take(order, outbox);
                break;
            default:
                throw _port.Unexpected(message);
        }
    }

    public void Wake(int timer, SimTime now, Outbox outbox)
    {
        CatchUp(now, outbox);
        if (timer == PaceTimer)
        {
            Pace(now, outbox);
        }
        else if (_order is { HasThreshold: true } watch && _due is null && _moving)
        {
            Watch(watch, now, outbox);
        }
        else if (_order is { } order && (_moving || _epoch == Epoch.Setup))
        {
            Answer(order, _epoch == Epoch.Run ? now : SimTime.Zero, outbox);
        }
    }

    public void Stop(SimTime now, Outbox outbox)
    {
        CatchUp(now, outbox);
        _log.Close(_motion, _failure, outbox);
    }

    private void Take(PlanMessage plan, SimTime now, Outbox outbox)
    {
        bool late = _epoch == Epoch.Run && plan.Update > 1 && now.Nanoseconds > plan.Start;
        if (_plant.StartsOnArrival && plan.Update > _motion.Actuator.Newest)
        {
            _log.Shift = late ? (now - new SimTime(plan.Start)).Seconds : 0;
            plan = late ? new PlanMessage(plan) { Start = now.Nanoseconds } : plan;
        }

        _motion.Actuator.Add(plan, _motion.Time);
        outbox.Record(new InPlace { Loop = _port.Loop, K = (int)plan.Update - 1, Time = _epoch == Epoch.Run ? now.Seconds : 0, AtPlant = true, Late = late });
        if (_settings.Unreliable && (_epoch == Epoch.Setup || _settings.Trigger.Sensing != Sensing.Periodic))
        {
            _port.Send(outbox, Role.Trigger, new Ack { Update = plan.Update });
        }
    }

    private void Take(Switch order, Outbox outbox)
    {
        if (order.Halt)
        {
            (_halted, _moving) = (true, false);
        }
        else
        {
            _motion.Actuator.SwitchToLocal(_motion.Time);
        }

        if (_settings.Unreliable)
        {
            _port.Send(outbox, Role.Trigger, new Ack { Update = 0 });
        }
    }

    /// <summary>Finds when the error will reach its threshold. No other plan is on its way while the trigger watches.</summary>
    private void Watch(Order watch, SimTime now, Outbox outbox)
    {
        _motion.Settle();
        if (watch.Planned.Count > 0)
        {
            _motion.SetPlanned([.. watch.Planned]);
        }

        _due = SimTime.Max(now, SimTime.FromSeconds(_motion.WhenErrorReaches(watch.Threshold, new SimTime(watch.Until).Seconds)));
        outbox.SetTimer(ReadTimer, _due.Value);
    }

    private void Answer(Order order, SimTime now, Outbox outbox)
    {
        var reading = new Reading { Serial = order.Serial, Time = now.Nanoseconds, State = { _motion.State.ToArray() }, Update = _motion.Actuator.Newest };
        if (_epoch == Epoch.Run && _settings.Latency > SimTime.Zero)
        {
            reading.Committed.Add(_motion.Actuator.Commit(_motion.Time, _settings.Latency.Seconds));
        }

        if (_moving)
        {
            // A plan that starts at this very instant belongs to the sample before.
            _motion.Settle();
        }

        _order = null;
        _motion.MarkSample();
        _port.Send(outbox, Role.Sensor, new State { Reading = reading });
    }

    private void Pace(SimTime now, Outbox outbox)
    {
        if (_moving && _plant.Pace is { } pace)
        {
            outbox.SetTimer(PaceTimer, now + SimTime.FromSeconds(pace));
        }
    }

    private void CatchUp(SimTime now, Outbox outbox)
    {
        while (_moving && _motion.Time < now.Seconds)
        {
            _motion.Settle();
            _log.BeforeStep(_motion);
            if (!_motion.Step(Math.Min(now.Seconds, _log.NextRow)))
            {
                Fail(_motion.ExplainFailure(), outbox);
            }
            else if (_motion.Distance > _limit)
            {
                Fail($"the state was {Digits.Show(Runaway)} times as far from the reference as at the start", outbox);
            }
            else
            {
                _log.AfterStep(_motion);
            }
        }

        _log.Flush(outbox);
    }

    private void Fail(string reason, Outbox outbox)
    {
        (_failure, _moving, _order) = (reason, false, null);
        _port.Send(outbox, Role.Trigger, new Refusal { Update = 0 });
    }
}
