namespace Etmpc.Network.Links;

/// <summary>How one direction between two nodes differs from the rest of the network. What is null is as on the others.</summary>
/// <param name="From">The sending node.</param>
/// <param name="To">The receiving node.</param>
public sealed record LinkSpec(string From, string To)
{
    /// <inheritdoc cref="NetworkSpec.Delay"/>
    public DelayModel? Delay { get; init; }

    /// <inheritdoc cref="NetworkSpec.Loss"/>
    public LossModel? Loss { get; init; }

    /// <inheritdoc cref="NetworkSpec.Bandwidth"/>
    public double? Bandwidth { get; init; }

    /// <inheritdoc cref="NetworkSpec.Queue"/>
    public int? Queue { get; init; }

    /// <inheritdoc cref="NetworkSpec.Duplicate"/>
    public double? Duplicate { get; init; }

    /// <inheritdoc cref="NetworkSpec.Reorder"/>
    public double? Reorder { get; init; }

    /// <inheritdoc cref="NetworkSpec.ReorderDelay"/>
    public double? ReorderDelay { get; init; }

    /// <inheritdoc cref="NetworkSpec.InOrder"/>
    public bool? InOrder { get; init; }
}
