using Etmpc.Control.Triggers;
using Etmpc.Network.Blocks;
using Etmpc.Protocol;

namespace Etmpc.Plant;

/// <summary>Watches the true plant for the results: its trajectory, when it entered and left Φ, and the age of its plan.</summary>
internal sealed class Logbook(int loop, LoopSettings settings, PlantSettings plant)
{
    private readonly TriggerSettings _constants = settings.Trigger.Settings;
    private readonly PlantEnded _facts = new() { Loop = loop };
    private TrajectoryRows _rows = new() { Loop = loop };
    private double[] _lastInput = [];
    private double _lastRow = double.NegativeInfinity;
    private double _stepStart;
    private double _sampledAt;
    private double _ageIntegral;
    private double _agedFor;

    /// <summary>The latest time of the next row.</summary>
    public double NextRow { get; private set; }

    /// <summary>By how much the start of the plan in force was put off.</summary>
    public double Shift { get; set; }

    /// <summary>Takes the plant as it is at t = 0.</summary>
    public void Open(Motion motion)
    {
        _facts.Started = true;
        if (motion.Distance <= _constants.Epsilon)
        {
            _facts.EntryTime = 0;
        }
    }

    /// <summary>Takes the plant with the input that it is about to apply.</summary>
    public void BeforeStep(Motion motion)
    {
        Actuator actuator = motion.Actuator;
        _stepStart = motion.Time;
        if (actuator.Running is { } plan)
        {
            _sampledAt = PlanBuffer.StartOf(plan) - settings.LatencyOf(plan.Update).Seconds - Shift;
        }
        else if (actuator.SwitchTime is null && !_facts.HasRanOut && motion.Distance > _constants.Epsilon)
        {
            _facts.RanOut = motion.Time;
        }

        if (actuator.SwitchTime == motion.Time && motion.Distance > _constants.Epsilon)
        {
            _facts.ExitTime = motion.Time;
        }

        // A fast local controller would otherwise fill the file.
        bool changed = !actuator.Input.SequenceEqual(_lastInput) && (actuator.Running is not null || motion.Time >= _lastRow + (plant.OutputStep / 4));
        if (changed || motion.Time >= NextRow)
        {
            AddRow(motion);
        }
    }

    public void AfterStep(Motion motion)
    {
        bool inside = motion.Distance <= _constants.Epsilon;
        if (inside && !_facts.HasEntryTime)
        {
            _facts.EntryTime = motion.Crossing(_constants.Epsilon);
        }

        if (motion.Actuator.SwitchTime is not null)
        {
            if (!inside && !_facts.HasExitTime)
            {
                _facts.ExitTime = motion.Crossing(_constants.Epsilon);
            }

            return;
        }

        if (!_facts.HasLeftRegion && plant.Region?.Contains(motion.State) == false)
        {
            _facts.LeftRegion = motion.Time;
        }

        _agedFor += motion.Time - _stepStart;
        _ageIntegral += (motion.Time - _stepStart) * (((motion.Time + _stepStart) / 2) - _sampledAt);
        _facts.MaxPlanAge = Math.Max(_facts.MaxPlanAge, motion.Time - _sampledAt);
        _facts.MeanPlanAge = _ageIntegral / _agedFor;
    }

    /// <summary>Hands over the rows so far, so that a run that is cut short keeps them.</summary>
    public void Flush(Outbox outbox)
    {
        if (_rows.Values.Count > 0)
        {
            outbox.Record(_rows);
            _rows = new TrajectoryRows { Loop = loop };
        }
    }

    public void Close(Motion motion, string? failure, Outbox outbox)
    {
        AddRow(motion);
        Flush(outbox);
        (_facts.Time, _facts.Distance, _facts.Cost) = (motion.Time, motion.Distance, motion.Cost);
        (_facts.LocalSamples, _facts.Failure) = (motion.Actuator.LocalSamples, failure ?? "");
        if (motion.Actuator.SwitchTime is { } switched)
        {
            _facts.SwitchTime = switched;
        }

        outbox.Record(_facts);
    }

    private void AddRow(Motion motion)
    {
        // Two rows nearer than the clock's tick would show the same time.
        if (motion.Time < _lastRow + Measurement.Tick)
        {
            NextRow = Math.Max(NextRow, Grid.Next(motion.Time, plant.OutputStep));
            return;
        }

        _rows.Values.Add(motion.Time);
        foreach (double value in motion.State)
        {
            _rows.Values.Add(value);
        }

        foreach (double value in motion.Actuator.Input)
        {
            _rows.Values.Add(value);
        }

        (_lastRow, _lastInput, NextRow) = (motion.Time, motion.Actuator.Input.ToArray(), Grid.Next(motion.Time, plant.OutputStep));
    }
}
