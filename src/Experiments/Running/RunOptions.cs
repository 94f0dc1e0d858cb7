namespace Etmpc.Experiments.Running;

/// <summary>How to run an experiment. Nothing here changes a result under the virtual clock.</summary>
public sealed record RunOptions
{
    /// <summary>Hears the share of the simulated time that has passed, from 0 to 1, on the run's own thread.</summary>
    public IProgress<double>? Progress { get; init; }
}
