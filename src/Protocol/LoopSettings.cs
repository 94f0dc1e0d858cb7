using Etmpc.Control.Design;
using Etmpc.Control.Triggers;
using Etmpc.Network;

namespace Etmpc.Protocol;

/// <summary>What the blocks of a loop agree on before it starts. Immutable, so copies of a loop share one.</summary>
/// <param name="Trigger">The triggering rule, with the controller's constants.</param>
/// <param name="Substeps">The Runge–Kutta steps in each interval of a plan.</param>
/// <param name="Fallback">What the plant applies when a plan runs out.</param>
/// <param name="LocalPeriod">The local controller's sampling period, in seconds.</param>
/// <param name="Unreliable">
/// Whether a message can be lost or take any time. Only then are there acknowledgements and timeouts.
/// </param>
internal sealed record LoopSettings(Trigger Trigger, int Substeps, Fallback Fallback, double LocalPeriod, bool Unreliable)
{
    public LocalDesign Design => Trigger.Settings.Design;

    /// <summary>τ: a plan takes effect this long after its sample.</summary>
    public SimTime Latency { get; } = SimTime.FromSeconds(Trigger.Settings.Latency);

    public Actuator NewActuator() => new(Design, Fallback, LocalPeriod);

    /// <summary>τ for an update, counted from 1. The first plan is in place before the plant starts.</summary>
    public SimTime LatencyOf(uint update) => update <= 1 ? SimTime.Zero : Latency;
}
