using Etmpc.Control.Design;

namespace Etmpc.Protocol;

/// <summary>What the plant applies when its plan has run out and no other has come.</summary>
internal enum Fallback
{
    /// <summary>The local controller κ, clipped to the input bounds.</summary>
    Local,

    /// <summary>The last input.</summary>
    Hold,

    /// <summary>The input of the equilibrium.</summary>
    Zero,
}

/// <summary>
/// What plans mean: the input that follows from them, from the fallback or, after the switch, from the local controller.
/// The plant obeys one, and the solver predicts with another.
/// </summary>
internal sealed class Actuator(LocalDesign design, Fallback fallback, double localPeriod)
{
    private readonly PlanBuffer _plans = new(design.Problem.Model.InputCount);
    private double[] _input = [.. design.Problem.InputRef];
    private double _localSince;
    private long _localSteps;

    public ReadOnlySpan<double> Input => _input;

    /// <summary>The plan that gave <see cref="Input"/>, if one did.</summary>
    public PlanMessage? Running { get; private set; }

    /// <summary>The newest update whose plan has come, or 0.</summary>
    public uint Newest => _plans.Newest;

    public double? SwitchTime { get; private set; }

    /// <summary>The measurements of the local controller, which samples and holds beside the plant.</summary>
    public long LocalSamples { get; private set; }

    private double NextLocalSample => _localSince + (_localSteps * localPeriod);

    public void Add(PlanMessage plan, double now) => _plans.Add(plan, now);

    public void SwitchToLocal(double now) => SwitchTime ??= now;

    /// <summary>Sets <see cref="Input"/> for a time, which must not go back, and says until when it holds.</summary>
    public double Choose(double time, ReadOnlySpan<double> state)
    {
        double until = double.PositiveInfinity;
        Span<double> planned = stackalloc double[_input.Length];
        _input.CopyTo(planned);
        Running = SwitchTime is null ? _plans.Find(time, planned, out until) : null;
        if (Running is not null || (SwitchTime is null && fallback != Fallback.Local))
        {
            _localSteps = 0;
            (Running is null && fallback == Fallback.Zero ? design.Problem.InputRef : planned).CopyTo(_input);
            return until;
        }

        if (_localSteps == 0)
        {
            _localSince = time;
        }

        if (time >= NextLocalSample)
        {
            design.Input(state, _input);
            _localSteps++;
            LocalSamples++;
        }

        return Math.Min(until, NextLocalSample);
    }

    /// <summary>The parts of the plans that decide the inputs over a coming span. Another actuator given them repeats this one.</summary>
    public IEnumerable<PlanMessage> Commit(double from, double span) => _plans.Slice(from, from + span);

    /// <summary>A copy for looking ahead. It shares the plans, and must not be given any.</summary>
    public Actuator Fork()
    {
        var copy = (Actuator)MemberwiseClone();
        copy._input = [.. _input];
        return copy;
    }
}
