using Etmpc.Control.Models;

namespace Etmpc.Control.Design;

/// <summary>The states between two corners, ends included.</summary>
internal sealed class Box(double[] min, double[] max)
{
    public ReadOnlySpan<double> Min => min;

    public ReadOnlySpan<double> Max => max;

    /// <summary>The box of plant.region_min and plant.region_max, checked; null if neither is given.</summary>
    public static Box? Of(Model model, IReadOnlyList<double>? min, IReadOnlyList<double>? max)
    {
        if (min is null || max is null)
        {
            return min is null && max is null ? null : throw new InputException("Give both region_min and region_max, or neither.", min is null ? "plant.region_max" : "plant.region_min");
        }

        var box = new Box(ControlProblem.Vector([.. min], model.StateNames, "plant.region_min"), ControlProblem.Vector([.. max], model.StateNames, "plant.region_max"));
        for (int i = 0; i < min.Count; i++)
        {
            if (min[i] >= max[i])
            {
                throw new InputException($"region_min must be below region_max, but for '{model.StateNames[i]}' they are {Digits.Exact(min[i])} and {Digits.Exact(max[i])}.", "plant.region_min");
            }
        }

        return box;
    }

    public bool Contains(ReadOnlySpan<double> x)
    {
        for (int i = 0; i < min.Length; i++)
        {
            if (!(x[i] >= min[i] && x[i] <= max[i]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The least box around this one and another.</summary>
    public Box Join(Box other)
    {
        double[] low = [.. min], high = [.. max];
        for (int i = 0; i < min.Length; i++)
        {
            (low[i], high[i]) = (Math.Min(low[i], other.Min[i]), Math.Max(high[i], other.Max[i]));
        }

        return new Box(low, high);
    }
}
