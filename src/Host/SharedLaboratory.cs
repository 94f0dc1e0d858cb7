using Etmpc.Experiments.Running;

namespace Etmpc.Host;

/// <summary>The process's one laboratory. It is never stopped: that takes longer than many a run, and the process ends anyway.</summary>
internal static class SharedLaboratory
{
    private static readonly Lazy<Laboratory> Instance = new(() => new Laboratory());

    /// <summary>The first call starts the actor system on another thread, so make it early.</summary>
    public static Laboratory Get() => Instance.Value;
}
