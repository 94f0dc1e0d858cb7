using System.CommandLine;
using Etmpc.Control;

namespace Etmpc.Host;

/// <summary>The option <c>--out</c>, and the folder that is used without it.</summary>
internal sealed class OutFolder
{
    private const string Parent = "results";

    private readonly Option<string> option = new("--out")
    {
        Description = $"The folder for the results. Default: a new one under {Parent}/.",
        HelpName = "DIR",
    };

    public OutFolder(Command command) => command.Add(option);

    /// <summary>The folder given, or else the first of <c>results/NAME</c>, <c>results/NAME-2</c>... that does not exist.</summary>
    public string Choose(ParseResult parsed, string name) => parsed.GetValue(option) switch
    {
        null => Fresh(Parent, name),
        var given when string.IsNullOrWhiteSpace(given) => throw new InputException("--out needs the name of a folder."),
        var given => given,
    };

    /// <summary>Whether the user chose the folder.</summary>
    public bool IsGiven(ParseResult parsed) => parsed.GetValue(option) is not null;

    public static string Fresh(string parent, string name)
    {
        // The name comes from a file, and must not lead out of the parent.
        var plain = string.Concat(name.Take(60).Select(c => char.IsLetterOrDigit(c) || c == '_' ? c : '-')).Trim('-');
        var first = Path.Combine(parent, plain.Length > 0 ? plain : "run");
        var folder = first;
        for (var number = 2; Path.Exists(folder); number++)
        {
            folder = $"{first}-{number}";
        }

        return folder;
    }
}
