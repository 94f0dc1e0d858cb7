namespace Etmpc.Control.Triggers;

/// <summary>The sampling decision for one plan.</summary>
/// <param name="FirstSample">When to measure first, in seconds from the sample at t_k.</param>
public sealed record Schedule(double FirstSample)
{
    /// <summary>δ_k, the time between samples, if it is fixed.</summary>
    public double? Interval { get; init; }

    /// <summary>The error at which to fire, if it is fixed.</summary>
    public double? Threshold { get; init; }

    /// <summary>Any further numbers that <see cref="Trigger.Check"/> needs. They travel, and their bytes are counted.</summary>
    public IReadOnlyList<float> Table { get; init; } = [];

    /// <summary>Δ_min. It goes to the results, not to the event trigger.</summary>
    public double? MinimumInterval { get; init; }

    /// <summary>A sentence on why this schedule voids the guarantee, if it does. It goes to the results.</summary>
    public string? Doubt { get; init; }
}
