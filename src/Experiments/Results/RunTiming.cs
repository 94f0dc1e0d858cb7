namespace Etmpc.Experiments.Results;

/// <summary>What a run cost on this machine, in seconds: the content of <c>timing.json</c>.</summary>
public sealed record RunTiming
{
    /// <summary>The real time of the whole run.</summary>
    public required double RealTime { get; init; }

    /// <summary>The processor time of the whole run.</summary>
    public required double ProcessorTime { get; init; }

    /// <summary>The real time that the triggers spent on their own computing.</summary>
    public double TriggerTime { get; init; }

    /// <summary>The times of each solve.</summary>
    public IReadOnlyList<SolveTiming> Solves { get; init; } = [];

    /// <summary>The real time of all solves together.</summary>
    public double SolverTime => Solves.Sum(solve => solve.RealTime);

    /// <summary>How well the run kept to the wall clock; null under the virtual clock.</summary>
    public WallClockTiming? WallClock { get; init; }
}

/// <summary>What one solve cost, in seconds.</summary>
/// <param name="Loop">The loop's index.</param>
/// <param name="Number">k, the update's number in its loop.</param>
/// <param name="RealTime">The real time.</param>
/// <param name="ProcessorTime">The processor time, or null if it was not measured.</param>
public sealed record SolveTiming(int Loop, int Number, double RealTime, double? ProcessorTime);

/// <summary>How well a run under the wall clock kept time, in seconds.</summary>
public sealed record WallClockTiming
{
    /// <summary>The mean of how late events ran.</summary>
    public double MeanPacingError { get; init; }

    /// <summary>The most that an event ran late.</summary>
    public double MaxPacingError { get; init; }

    /// <summary>The deadlines that were missed.</summary>
    public long MissedDeadlines { get; init; }

    /// <summary>The estimated offset of each node's clock.</summary>
    public IReadOnlyList<ClockOffset> Offsets { get; init; } = [];
}

/// <summary>How far a node's clock was from the coordinator's, in seconds.</summary>
/// <param name="Node">The node's name.</param>
/// <param name="Offset">The node's clock minus the coordinator's.</param>
/// <param name="Uncertainty">The most by which the estimate can be wrong.</param>
public sealed record ClockOffset(string Node, double Offset, double Uncertainty);
