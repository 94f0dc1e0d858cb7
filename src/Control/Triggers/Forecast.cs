using Etmpc.Control.Plans;

namespace Etmpc.Control.Triggers;

/// <summary>All that the solver knows of the future after an update.</summary>
/// <param name="SampleTime">t_k, the time of the measurement.</param>
/// <param name="Committed">The predicted motion from t_k until the plan starts, in pieces; empty without delay.</param>
/// <param name="Plan">The new plan.</param>
/// <param name="TimeToTerminalSet">T*_k, from t_k.</param>
public sealed record Forecast(double SampleTime, IReadOnlyList<Plan> Committed, Plan Plan, double TimeToTerminalSet);
