using Etmpc.Control.Models;

namespace Etmpc.Plant.Disturbances;

/// <summary>Given values, each held from its time until the next. Before the first there is none.</summary>
internal sealed class TabulatedDisturbance(double[] times, double[][] values) : Disturbance
{
    private int _row = -1;

    public override double Enter(double time)
    {
        int found = Array.BinarySearch(times, time);
        _row = found >= 0 ? found : ~found - 1;
        return _row + 1 < times.Length ? times[_row + 1] : double.PositiveInfinity;
    }

    public override void AddTo(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> aim, Span<double> slope)
    {
        if (_row >= 0)
        {
            Dense.AddScaled(slope, 1, values[_row]);
        }
    }
}
