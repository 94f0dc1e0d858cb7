using Etmpc.Experiments.Sweeps;
using MathNet.Numerics.Distributions;

namespace Etmpc.Experiments.Tests.Sweeps;

public class StatisticsTests
{
    [Theory]
    [InlineData(0, 20)]
    [InlineData(1, 2)]
    [InlineData(3, 10)]
    [InlineData(20, 20)]
    [InlineData(1, 10_000)]
    [InlineData(4_000, 10_000)]
    public void Each_bound_of_a_proportion_leaves_a_binomial_tail_of_one_in_forty(int count, int trials)
    {
        var share = new Proportion(count, trials);
        double Mass(double p, int from, int to) => Enumerable.Range(from, to - from + 1).Sum(k => Binomial.PMF(p, trials, k));

        Assert.Equal(count == 0 ? 1 : 0.025, Mass(share.Low, count, trials), 1e-6);
        Assert.Equal(count == trials ? 1 : 0.025, Mass(share.High, 0, count), 1e-6);
    }

    [Fact]
    public void Bounds_hold_at_the_largest_number_of_runs()
    {
        var share = new Proportion(SweepGrid.MaxRuns / 2, SweepGrid.MaxRuns);

        Assert.Equal(0.5 - (1.95996 * 0.5 / Math.Sqrt(SweepGrid.MaxRuns)), share.Low, 1e-6);
    }

    [Fact]
    public void An_interval_follows_the_t_table_however_large_the_offset()
    {
        var mean = default(RunningMean);
        Assert.Null(mean.ToEstimate());
        mean.Add(1e9 + 1);
        Assert.Null(mean.ToEstimate().HalfWidth);
        Array.ForEach<double?>([1e9 + 2, null, 1e9 + 3, 1e9 + 4, 1e9 + 5], value => mean.Add(value));

        Assert.Equal((5, 1e9 + 3), (mean.ToEstimate().Count, mean.ToEstimate().Mean));
        Assert.Equal(2.776445 * Math.Sqrt(2.5 / 5), mean.ToEstimate().HalfWidth.Value, 1e-5);
    }
}
