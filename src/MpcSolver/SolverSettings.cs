using Etmpc.Control.Design;

namespace Etmpc.MpcSolver;

/// <summary>What only the solver needs to know of a loop. Times are in seconds.</summary>
/// <param name="Pool">The optimiser.</param>
/// <param name="Horizon">T_0.</param>
/// <param name="Lengthens">Whether a failed update is tried again with a longer horizon, or ends the loop.</param>
/// <param name="Cover">For how long after the latest next update the plant may still need a plan.</param>
/// <param name="Region">The box over which L_f is bounded, if there is one.</param>
internal sealed record SolverSettings(SolverPool Pool, double Horizon, bool Lengthens, double Cover, Box? Region = null);
