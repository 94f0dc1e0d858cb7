namespace Etmpc.Reports.Runs;

/// <summary>The five blocks in the order in which figures show them: along the way of one update.</summary>
internal static class Blocks
{
    public static readonly string[] Roles = ["plant", "sensor", "trigger", "decision", "solver"];

    public static readonly string[] Titles = ["Plant", "Sensor", "Event trigger", "Sampling decision", "MPC solver"];

    public static int IndexOf(string role) => Array.IndexOf(Roles, role) is var index and >= 0
        ? index
        : throw new Control.InputException($"messages.csv names a block '{role}', which is none of {string.Join(", ", Roles)}. Run the scenario again.");
}
