namespace Etmpc.Network;

/// <summary>The two parts of a run. Each has its own clock, which starts at zero.</summary>
internal enum Epoch
{
    /// <summary>The exchange before the plant starts. It lasts until no message or timer is pending.</summary>
    Setup,

    /// <summary>From zero up to and including the run's duration.</summary>
    Run,
}
