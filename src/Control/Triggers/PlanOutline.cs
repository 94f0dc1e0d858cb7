namespace Etmpc.Control.Triggers;

/// <summary>What the sampling decision is told of a plan.</summary>
/// <param name="TimeToTerminalSet">T*_k, in seconds from the sample at t_k.</param>
/// <param name="Profile">What <see cref="Trigger.Profile"/> gave for the plan.</param>
public sealed record PlanOutline(double TimeToTerminalSet, IReadOnlyList<float> Profile);
