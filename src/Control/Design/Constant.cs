namespace Etmpc.Control.Design;

/// <summary>What is known of the claim that a constant makes.</summary>
internal enum Evidence
{
    /// <summary>Interval arithmetic showed it for every point.</summary>
    Proved,

    /// <summary>A search found no point against it, but the proof did not finish.</summary>
    Sampled,

    /// <summary>It is false at a point that was found.</summary>
    Refuted,
}

/// <summary>One of the design's constants, and the outcome of checking it.</summary>
/// <param name="Value">The number that the controller uses.</param>
/// <param name="Given">Whether the scenario gave it. That changes neither the evidence nor the detail.</param>
/// <param name="Evidence">The outcome of the check.</param>
/// <param name="Detail">A sentence on what was shown, with the refuting point if there is one.</param>
internal sealed record Constant(double Value, bool Given, Evidence Evidence, string Detail);
