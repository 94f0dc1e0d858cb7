using Etmpc.Control.Equations;

namespace Etmpc.Control.Models;

/// <summary>A model as a scenario holds it: the tables of parameters and sub-expressions, and an equation for each state in turn.</summary>
internal sealed record ModelText(
    IReadOnlyList<KeyValuePair<string, double>> Parameters,
    IReadOnlyList<KeyValuePair<string, string>> Definitions,
    IReadOnlyList<string> Equations)
{
    public static ModelText Print(Model model)
    {
        string prefix = "part";
        while (model.Variables.Any(variable => variable.Name!.StartsWith(prefix, StringComparison.Ordinal)))
        {
            prefix += "_";
        }

        var definitions = new List<KeyValuePair<string, string>>();
        return new ModelText([], definitions, Printer.Print(model.Dynamics, prefix, definitions));
    }
}
