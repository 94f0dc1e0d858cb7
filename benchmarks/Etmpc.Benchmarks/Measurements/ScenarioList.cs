using System.CommandLine;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>Makes the commands that can be pointed at any scenarios.</summary>
internal static class ScenarioList
{
    public static Command Command(string name, string description, string[] usual, Action<string[], ParseResult> run)
    {
        var scenarios = new Argument<string[]>("scenarios") { Description = "Built-ins or files.", DefaultValueFactory = _ => usual };
        var command = new Command(name, description) { scenarios };
        command.SetAction(parsed => run(parsed.GetRequiredValue(scenarios), parsed));
        return command;
    }
}
