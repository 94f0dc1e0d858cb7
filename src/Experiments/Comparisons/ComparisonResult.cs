using Etmpc.Experiments.Results;

namespace Etmpc.Experiments.Comparisons;

/// <summary>One scenario under several triggers.</summary>
public sealed record ComparisonResult
{
    /// <summary>The scenario's name.</summary>
    public required string Scenario { get; init; }

    /// <summary>What the runs share and where they differ, a sentence each.</summary>
    public required IReadOnlyList<string> Notes { get; init; }

    /// <summary>A run for each trigger.</summary>
    public required IReadOnlyList<ComparedRun> Runs { get; init; }
}

/// <summary>One trigger's run in a comparison.</summary>
public sealed record ComparedRun
{
    /// <summary>The trigger and its setting, such as <c>intermittent gamma=0.2</c>.</summary>
    public required string Label { get; init; }

    /// <summary>The run, partial if it was stopped, and null if it could not start.</summary>
    public RunResult? Result { get; init; }

    /// <summary>Why the run could not start or reach its end; null if it did, whatever its outcome.</summary>
    public string? Error { get; init; }
}
