using Etmpc.Control.Design;

namespace Etmpc.Control.Tests.Design;

public class BoundsTests
{
    [Fact]
    public void The_papers_constants_give_the_known_bounds()
    {
        Assert.Equal(2e-3, Bounds.WHat(2, 0.004), 1e-15);
        Assert.Equal(1.54e-3, Bounds.WTilde(2, 0.8, 0.08, 0.53, 3.104), 5e-6);
        Assert.Equal(8.5e-6, Bounds.WTilde(2, 0.8, 0.08, 2.205895, 3.104), 5e-8);
        Assert.Equal(0.2182035, Bounds.MinimumInterval(0.081, 0.08, 0.53, 3.113728, 8.3e-4), 1e-6);
        Assert.Equal(0.2182035 / 2, Bounds.DelayMargin(0.081, 0.08, 0.53, 3.113728, 8.3e-4), 1e-6);
        Assert.Equal(3.89216, Bounds.TimeBound(3.113728, 0.8), 1e-6);
    }

    [Theory]
    [InlineData(0.5, 3)]
    [InlineData(33, 2.5)]
    [InlineData(100, 5)]
    [InlineData(1000, 50)]
    public void The_first_interval_is_the_papers_however_small_the_disturbance(double lipschitz, double tStar)
    {
        double w = Bounds.WTilde(2, 0.8, 0.08, lipschitz, tStar);

        Assert.Equal(Math.Log(1 + (4 * lipschitz * 0.01 / (2 * 0.2 * 0.08))) / lipschitz, Bounds.MinimumInterval(0.09, 0.08, lipschitz, tStar, w), 1e-12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-300)]
    [InlineData(1e-12)]
    public void Without_growth_the_error_is_linear_in_time(double lipschitz)
    {
        Assert.Equal(5, Bounds.MinimumInterval(2, 1, lipschitz, 3, 0.2), 1e-9);
        Assert.Equal(0.6, Bounds.Threshold(2, 1, lipschitz, 3, 0.2, 2), 1e-9);
    }

    [Fact]
    public void The_threshold_is_finite_and_changes_sign_exactly_at_the_minimum_interval()
    {
        double[] sizes = [0, 1e-320, 1e-30, 1e-3, 0.7, 300, 1e30];
        foreach ((double lipschitz, double tStar, double w) in from a in sizes from b in sizes from c in sizes select (a, b, c))
        {
            double interval = Bounds.MinimumInterval(0.2, 0.1, lipschitz, tStar, w);

            Assert.InRange(interval, 0, Bounds.Forever);
            Assert.Equal(0, Bounds.Threshold(0.2, 0.1, lipschitz, tStar, w, interval));
            Assert.InRange(Bounds.Threshold(0.2, 0.1, lipschitz, tStar, w, interval / 2), 0, 0.1);
            Assert.InRange(Bounds.Threshold(0.2, 0.1, lipschitz, tStar, w, interval * 2), double.MinValue, 0);
        }
    }

    [Fact]
    public void From_the_threshold_the_worst_error_just_reaches_its_bound()
    {
        double error = Bounds.Threshold(0.09, 0.08, 2, 1, 1e-3, 0.3), growth = Math.Exp(2 * 0.3);

        Assert.Equal(Bounds.ErrorBound(0.09, 0.08, 2, 1), (error * growth) + (1e-3 * (growth - 1) / 2), 1e-15);
    }
}
