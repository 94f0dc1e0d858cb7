using Etmpc.Control.Design;
using Etmpc.Control.Plans;
using Etmpc.Control.Triggers;

namespace Etmpc.Plant.Disturbances;

/// <summary>
/// An adversary at full size. At each moment it pushes straight away from where the state should be, which most
/// increases the error, unless the trigger knows a direction that is worse for itself.
/// </summary>
/// <param name="trigger">The rule that it works against.</param>
/// <param name="direction">Where it pushes while the error is zero, and every direction is as good.</param>
/// <param name="size">Its P_f norm.</param>
internal sealed class WorstDisturbance(Trigger trigger, double[] direction, double size) : Disturbance
{
    private readonly LocalDesign _design = trigger.Settings.Design;
    private readonly double[] _opening = Scaled(trigger.Settings.Design, direction, size);
    private TabulatedDisturbance? _aimed;

    public override bool WatchesPlan => true;

    public override void Follow(Func<Plan>? plan)
    {
        _aimed = null;
        if (plan is not null && !trigger.UsesLipschitz && plan() is var ahead
            && trigger.WorstDisturbance(ahead, ahead.FirstEntry(_design, trigger.Settings.EpsilonF) ?? ahead.End, size) is { Length: > 0 } pushes
            && Array.TrueForAll(pushes, push => double.IsFinite(_design.Norm(push))))
        {
            _aimed = new TabulatedDisturbance([.. pushes.Select((_, i) => ahead.Start + (i * ahead.Step))], pushes);
        }
    }

    public override double Enter(double time) => _aimed?.Enter(time) ?? double.PositiveInfinity;

    public override void AddTo(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> aim, Span<double> slope)
    {
        if (_aimed is not null)
        {
            _aimed.AddTo(time, state, aim, slope);
            return;
        }

        double error = _design.Distance(state, aim);
        for (int i = 0; i < state.Length; i++)
        {
            slope[i] += error > 0 ? (state[i] - aim[i]) / error * size : _opening[i];
        }
    }
}
