using Etmpc.Control.Design;
using Etmpc.Control.Models;

namespace Etmpc.Plant.Disturbances;

/// <summary>A push along one direction: constant or, given a period, a sine with the size as its amplitude.</summary>
internal sealed class SteadyDisturbance(LocalDesign design, double[] direction, double size, double? period = null) : Disturbance
{
    private readonly double[] _push = Scaled(design, direction, size);

    /// <summary>Quarter waves are pieces, so that no step can span a whole wave and miss it.</summary>
    public override double Enter(double time) => period is { } wave ? Grid.Next(time, wave / 4) : double.PositiveInfinity;

    public override void AddTo(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> aim, Span<double> slope) =>
        Dense.AddScaled(slope, period is { } wave ? Math.Sin(Math.Tau * time / wave) : 1, _push);
}
