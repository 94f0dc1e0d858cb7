using Etmpc.Network.Randomness;

namespace Etmpc.Network.Links;

/// <summary>The distribution of a one-way delay or of a computing time, in seconds.</summary>
public abstract record DelayModel
{
    /// <summary>No delay is longer than this many seconds (about eleven days). Longer draws are cut to it.</summary>
    internal const double Limit = 1e6;

    /// <summary>No delay at all.</summary>
    public static DelayModel None { get; } = new ConstantDelay(0);

    /// <summary>The longest delay that can be drawn, or null if there is no bound.</summary>
    public abstract double? Worst { get; }

    /// <summary>The delay that 99 draws in 100 stay within. It is always finite, so timeouts can be set from it.</summary>
    internal double Usual => Quantile(0.99);

    /// <summary>The least delay that this share of the draws stays within.</summary>
    /// <param name="probability">The share, between 0 and 1.</param>
    public abstract double Quantile(double probability);

    /// <summary>Gives one delay after another.</summary>
    internal Func<SimTime> Sampler(RandomStream random)
    {
        var draw = Draws(random);
        return () => SimTime.FromSeconds(Cut(draw()));
    }

    private protected abstract Func<double> Draws(RandomStream random);

    private protected static double Cut(double seconds) => seconds < Limit ? Math.Max(seconds, 0) : Limit;
}

/// <summary>Always the same delay.</summary>
/// <param name="Value">The delay.</param>
public sealed record ConstantDelay(double Value) : DelayModel
{
    /// <inheritdoc/>
    public override double? Worst => Value;

    /// <inheritdoc/>
    public override double Quantile(double probability) => Value;

    private protected override Func<double> Draws(RandomStream random) => () => Value;
}

/// <summary>Every delay between two bounds is equally likely.</summary>
/// <param name="Min">The shortest delay.</param>
/// <param name="Max">The longest delay.</param>
public sealed record UniformDelay(double Min, double Max) : DelayModel
{
    /// <inheritdoc/>
    public override double? Worst => Max;

    /// <inheritdoc/>
    public override double Quantile(double probability) => Math.Min(Min + probability * (Max - Min), Max);

    private protected override Func<double> Draws(RandomStream random) => () => Quantile(random.NextDouble());
}
