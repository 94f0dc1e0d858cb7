namespace Etmpc.Control.Triggers;

/// <summary>What a trigger makes of a sample: update now, or measure again later.</summary>
public sealed record Verdict
{
    private Verdict()
    {
    }

    /// <summary>The reason to update, in a word; null to go on with the plan.</summary>
    public string? Cause { get; private init; }

    /// <summary>When to measure next, in seconds from t_k, if there is no update.</summary>
    public double NextSample { get; private init; }

    /// <summary>The quantity that was tested, for <c>samples.csv</c>.</summary>
    public double? Error { get; init; }

    /// <summary>The value of <see cref="Error"/> at which the trigger fires, for <c>samples.csv</c>.</summary>
    public double? Threshold { get; init; }

    /// <summary>A sentence on why this sample voids the guarantee, if it does.</summary>
    public string? Doubt { get; init; }

    /// <summary>Fires. In Φ that hands over to the local controller; outside it asks for a new plan.</summary>
    /// <param name="cause">The word for <c>updates.csv</c>.</param>
    public static Verdict Update(string cause) => new() { Cause = cause };

    /// <summary>Goes on with the plan.</summary>
    /// <param name="nextSample">When to measure next, in seconds from t_k. It must be later than this sample.</param>
    public static Verdict Wait(double nextSample) => new() { NextSample = nextSample };
}
