namespace Etmpc.Protocol;

/// <summary>The five blocks of the paper's block diagram.</summary>
internal enum Role
{
    Plant,
    Sensor,
    Trigger,
    Decision,
    Solver,
}

/// <summary>The blocks' names in results and messages.</summary>
internal static class Roles
{
    private static readonly string[] Words = ["plant", "sensor", "trigger", "decision", "solver"];

    public static string Word(this Role role) => Words[(int)role];
}
