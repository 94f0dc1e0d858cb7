using Etmpc.Network.Randomness;
using MathNet.Numerics.Distributions;

namespace Etmpc.Network.Links;

/// <summary>A delay from a distribution that has no upper bound of its own.</summary>
public abstract record TailedDelay : DelayModel
{
    /// <summary>A fixed delay that is added to every draw.</summary>
    public double Offset { get; init; }

    /// <summary>Longer delays, the offset included, are cut to this. Null leaves the tail as it is.</summary>
    public double? Max { get; init; }

    /// <inheritdoc/>
    public sealed override double? Worst => Max;

    /// <inheritdoc/>
    public sealed override double Quantile(double probability) => Cut(Place(InverseDistribution(probability)));

    private protected sealed override Func<double> Draws(RandomStream random) => () => Place(Draw(random));

    private protected abstract double InverseDistribution(double probability);

    private protected virtual double Draw(RandomStream random) => InverseDistribution(random.NextDouble());

    private double Place(double draw) => Math.Min(Offset + draw, Max ?? Limit);
}

/// <summary>A normal distribution without its negative part: a draw below zero is drawn again.</summary>
/// <param name="Mean">The mean before the cut. It is not negative.</param>
/// <param name="StandardDeviation">The standard deviation before the cut.</param>
public sealed record NormalDelay(double Mean, double StandardDeviation) : TailedDelay
{
    private protected override double InverseDistribution(double probability)
    {
        if (StandardDeviation == 0)
        {
            return Mean;
        }

        var negative = Normal.CDF(Mean, StandardDeviation, 0);
        return Math.Max(0, Normal.InvCDF(Mean, StandardDeviation, negative + probability * (1 - negative)));
    }
}

/// <summary>A delay whose logarithm is normal.</summary>
/// <param name="Median">The median, e^μ.</param>
/// <param name="Sigma">The standard deviation σ of the logarithm.</param>
public sealed record LogNormalDelay(double Median, double Sigma) : TailedDelay
{
    private protected override double InverseDistribution(double probability) =>
        Sigma == 0 ? Median : LogNormal.InvCDF(Math.Log(Median), Sigma, probability);
}

/// <summary>An exponential delay.</summary>
/// <param name="Mean">The mean.</param>
public sealed record ExponentialDelay(double Mean) : TailedDelay
{
    private protected override double InverseDistribution(double probability) => Mean * Exponential.InvCDF(1, probability);
}

/// <summary>A gamma delay, with mean <c>Shape * Scale</c>.</summary>
/// <param name="Shape">The shape k.</param>
/// <param name="Scale">The scale θ, in seconds.</param>
public sealed record GammaDelay(double Shape, double Scale) : TailedDelay
{
    private protected override double InverseDistribution(double probability) => Scale * Gamma.InvCDF(Shape, 1, probability);

    // The inverse is found by iteration, which is far slower than drawing directly.
    private protected override double Draw(RandomStream random) => Scale * Gamma.Sample(random, Shape, 1);
}

/// <summary>A heavy-tailed delay: it exceeds x with probability <c>(Scale / x)^Shape</c>.</summary>
/// <param name="Scale">The shortest delay.</param>
/// <param name="Shape">The tail index α. The mean is infinite at 1 and below.</param>
public sealed record ParetoDelay(double Scale, double Shape) : TailedDelay
{
    private protected override double InverseDistribution(double probability) => Pareto.InvCDF(Scale, Shape, probability);
}
