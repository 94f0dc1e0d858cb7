using Etmpc.Control.Design;
using Etmpc.Control.Integration;
using Etmpc.Control.Models;
using Etmpc.Control.Plans;
using Etmpc.Control.Triggers;
using Etmpc.Plant.Disturbances;
using Etmpc.Protocol;
using MathNet.Numerics.RootFinding;

namespace Etmpc.Plant;

/// <summary>
/// The true plant. It is integrated apart from the solver's model, to ten digits, and no step crosses a change of
/// input or disturbance. Beside the state it carries the cost and, where something reads the error, two undisturbed
/// copies: one on the plan in force, and one from the last sample, which is where the next plan will start.
/// </summary>
internal sealed class Motion : IFlow
{
    private const double Tolerance = 1e-10;

    /// <summary>The shortest step, in the fastest time constants of the design. Only a jump in the slope comes down to it.</summary>
    private const double ShortestStep = 1e-5;

    private readonly LoopSettings _settings;
    private readonly ControlProblem _problem;
    private readonly LocalDesign _design;
    private readonly Disturbance _disturbance;
    private readonly DormandPrince _integrator;
    private readonly double[] _input;
    private readonly int _n;
    private double[] _now;
    private double[] _before;
    private double _timeBefore;
    private double _changesAt;
    private PlanMessage? _followed;

    public Motion(LoopSettings settings, ReadOnlySpan<double> initial, Actuator actuator, Disturbance disturbance)
    {
        (_settings, _design, _problem, Actuator, _disturbance, _n) = (settings, settings.Design, settings.Design.Problem, actuator, disturbance, initial.Length);
        bool copies = disturbance.WatchesPlan || settings.Trigger.Sensing == Sensing.Continuous;
        _now = copies ? [.. initial, 0, .. initial, .. initial] : [.. initial, 0];
        _before = [.. _now];
        _input = [.. _problem.InputRef];
        _integrator = new DormandPrince(_now.Length, ShortestStep / _design.FastestRate);
    }

    public Actuator Actuator { get; }

    public double Time { get; private set; }

    public ReadOnlySpan<double> State => _now.AsSpan(0, _n);

    /// <summary>The integral of the stage cost so far.</summary>
    public double Cost => _now[_n];

    /// <summary>The P_f distance from the reference.</summary>
    public double Distance => DistanceOf(_now);

    /// <summary>Chooses the input and the disturbance that hold from now on. It comes before each <see cref="Step"/>.</summary>
    public void Settle()
    {
        _changesAt = Actuator.Choose(Time, State);
        Actuator.Input.CopyTo(_input);
        if (Actuator.Running != _followed)
        {
            Follow(Actuator.Running);
        }

        _changesAt = Math.Min(_changesAt, _disturbance.Enter(Time));
    }

    /// <summary>Takes one step, to no later than a time. False if the model is not finite ahead.</summary>
    public bool Step(double limit)
    {
        if (_integrator.Advance(this, Time, Math.Min(limit, _changesAt), _now, _before) is not { } reached)
        {
            return false;
        }

        (_now, _before, _timeBefore, Time) = (_before, _now, Time, reached);
        return true;
    }

    /// <summary>The time within the last step at which the distance from the reference passed a radius.</summary>
    public double Crossing(double radius) => Root(state => DistanceOf(state) - radius);

    /// <summary>Says where the last step that failed left the model's domain.</summary>
    public string ExplainFailure()
    {
        // One Euler step finds a point beyond the edge, where the failed stages have left only NaN.
        double[] slope = new double[_now.Length], probe = State.ToArray();
        Slope(Time, _now, slope);
        string? reason = _problem.Model.ExplainNonFinite(probe, _input);
        for (double step = 1e-9; reason is null && step < 1; step *= 2)
        {
            for (int i = 0; i < _n; i++)
            {
                probe[i] = _now[i] + (step * slope[i]);
            }

            reason = _problem.Model.ExplainNonFinite(probe, _input);
        }

        return reason ?? "the state grew without bound";
    }

    /// <summary>Notes that the state was measured now.</summary>
    public void MarkSample()
    {
        if (_now.Length > _n + 1)
        {
            State.CopyTo(_now.AsSpan((2 * _n) + 1));
        }
    }

    /// <summary>Sets the state on the plan in force, where that is not the one that the last sample leads to.</summary>
    public void SetPlanned(ReadOnlySpan<double> planned) => planned.CopyTo(_now.AsSpan(_n + 1, _n));

    /// <summary>Looks ahead, without moving, for the first time at which the distance from the plan reaches a threshold.</summary>
    public double WhenErrorReaches(double threshold, double until)
    {
        var ahead = new Motion(_settings, State, Actuator.Fork(), _disturbance.Fork()) { Time = Time, _followed = _followed };
        _now.CopyTo(ahead._now, 0);
        ahead.Settle();
        if (ahead.ErrorOf(ahead._now) >= threshold)
        {
            return Time;
        }

        while (ahead.Time < until && ahead.Step(until))
        {
            if (ahead.ErrorOf(ahead._now) >= threshold)
            {
                return ahead.Root(state => ahead.ErrorOf(state) - threshold);
            }

            ahead.Settle();
        }

        return until;
    }

    public void Slope(double time, ReadOnlySpan<double> state, Span<double> slope)
    {
        ReadOnlySpan<double> x = state[.._n], aim = _problem.StateRef;
        _problem.Model.Evaluate(x, _input, slope[.._n]);
        slope[_n] = _problem.StageCost(x, _input);
        for (int copy = _n + 1; copy < state.Length; copy += _n)
        {
            if (Actuator.SwitchTime is null)
            {
                _problem.Model.Evaluate(state.Slice(copy, _n), _input, slope.Slice(copy, _n));
            }

            // A copy must not end the run by leaving the model's domain while the true state is inside.
            if (Actuator.SwitchTime is not null || !(_design.Norm(slope.Slice(copy, _n)) < 1e100))
            {
                slope.Slice(copy, _n).Clear();
            }
        }

        _disturbance.AddTo(time, x, _followed is not null && state.Length > _n + 1 ? state.Slice(_n + 1, _n) : aim, slope[.._n]);
    }

    public double Excess(ReadOnlySpan<double> state, ReadOnlySpan<double> error) =>
        _design.Norm(error[.._n]) / (Tolerance * (_settings.Trigger.Settings.Epsilon + DistanceOf(state)));

    private double DistanceOf(ReadOnlySpan<double> state) => _design.Distance(state[.._n]);

    private double ErrorOf(ReadOnlySpan<double> state) => _design.Distance(state[.._n], state.Slice(_n + 1, _n));

    private void Follow(PlanMessage? plan)
    {
        _followed = plan;
        if (plan is not null && _now.Length > _n + 1)
        {
            SetPlanned(_now.AsSpan((2 * _n) + 1));
        }

        _disturbance.Follow(plan is null ? null : () => Plan.Rollout(_problem.Model, Time, plan.Step, _settings.Substeps, State, [.. plan.Inputs]));
    }

    /// <summary>A root within the last step, by Brent's method on shorter steps from the same start.</summary>
    private double Root(Func<double[], double> gap)
    {
        var state = new double[_now.Length];
        double length = Time - _timeBefore, scale = Math.Abs(gap(_now) - gap(_before));
        double Gap(double share)
        {
            _integrator.Step(this, _timeBefore, share * length, _before, state);
            return gap(state) / scale;
        }

        return Brent.TryFindRoot(Gap, 0, 1, 1e-9, 60, out double root) || root is >= 0 and <= 1 ? _timeBefore + (root * length) : Time;
    }
}
