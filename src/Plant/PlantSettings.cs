using Etmpc.Control.Design;

namespace Etmpc.Plant;

/// <summary>What only the plant needs to know. Times are in seconds.</summary>
/// <param name="Initial">x(0).</param>
/// <param name="OutputStep">The longest time between two rows of the trajectory.</param>
/// <param name="StartsOnArrival">Whether a plan is played from its beginning when it comes, whatever its own start.</param>
/// <param name="Region">The box over which L_f is bounded, if it is not bounded everywhere.</param>
/// <param name="Pace">How often the plant catches up with the clock unasked; null for only when a message comes.</param>
internal sealed record PlantSettings(double[] Initial, double OutputStep, bool StartsOnArrival = false, Box? Region = null, double? Pace = null);
