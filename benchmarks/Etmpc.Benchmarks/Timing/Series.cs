using MathNet.Numerics.Statistics;

namespace Etmpc.Benchmarks.Timing;

/// <summary>One figure from each round of a measurement.</summary>
internal sealed class Series(IReadOnlyList<double> values)
{
    public IReadOnlyList<double> Values => values;

    public double Median => values.Median();

    /// <summary>The ratio within each round.</summary>
    public static Series operator /(Series above, Series below) => new([.. above.Values.Zip(below.Values, (a, b) => a / b)]);

    /// <summary>The median, and the quartiles in brackets.</summary>
    public override string ToString() => $"{Show.Number(Median)} ({Show.Number(values.LowerQuartile())} to {Show.Number(values.UpperQuartile())})";
}
