using Etmpc.Experiments.Sweeps;
using Etmpc.Reports.Drawing;

namespace Etmpc.Reports.Sweeps;

/// <summary>A key of a sweep as figures use it: where its values lie on an axis, and which cells have them.</summary>
internal sealed class SweptKey
{
    private readonly SweepAxis axis;
    private readonly double[]? numbers;
    private readonly int[] order;

    private SweptKey(SweepAxis axis, int stride)
    {
        (this.axis, Stride, numbers) = (axis, stride, axis.Numbers);
        order = [.. Enumerable.Range(0, Count).OrderBy(value => numbers?[value])];
    }

    public string Name => axis.Key;

    public int Count => axis.Values.Count;

    public bool IsNumeric => numbers is not null;

    /// <summary>How far apart two cells are that differ by one step of this key.</summary>
    public int Stride { get; }

    /// <summary>The keys with more than one value; first the one that makes the best horizontal axis.</summary>
    public static List<SweptKey> Of(SweepResult sweep) =>
    [
        .. sweep.Axes.Select((axis, i) => new SweptKey(axis, sweep.Axes.Skip(i + 1).Aggregate(1, (cells, later) => cells * later.Values.Count)))
            .Where(key => key.Count > 1).OrderByDescending(key => key.IsNumeric).ThenByDescending(key => key.Count),
    ];

    /// <summary>At most so many of a list, evenly spread from its first to its last.</summary>
    public static T[] Spread<T>(T[] items, int most) =>
        items.Length <= most ? items : [.. Enumerable.Range(0, most).Select(i => items[(int)Math.Round(i * (items.Length - 1.0) / (most - 1))])];

    /// <summary>The indices of at most so many values, numbers in rising order.</summary>
    public int[] Values(int most) => Spread(order, most);

    public int ValueIn(int cell) => cell / Stride % Count;

    public string Text(int value) => axis.Values[value];

    public string Setting(int value) => $"{Name} = {Text(value)}";

    public double Number(int value) => numbers?[value] ?? double.NaN;

    public Axis Categories(int[] values) => new(Name) { Names = Array.ConvertAll(values, Text) };

    /// <summary>Logarithmic where the values are spread by factors more than by steps.</summary>
    public Axis Scale()
    {
        var (least, middle, most) = (Number(order[0]), Number(order[(Count - 1) / 2]), Number(order[^1]));
        return new(Name)
        {
            Logarithmic = least > 0 && most >= 30 * least && middle < 0.2 * most && Count > 2,
            WholeNumbers = Array.TrueForAll(numbers ?? [], double.IsInteger),
            Padding = 0.04,
        };
    }
}
