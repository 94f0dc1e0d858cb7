using System.CommandLine;
using Etmpc.Control;
using Etmpc.Experiments.Results;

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

    /// <summary>The folder given, or else the first of <c>results/NAME</c>, <c>results/NAME-2</c>... that does not exist or may be used again.</summary>
    public string Choose(ParseResult parsed, string name, Func<string, bool>? reuse = null) => parsed.GetValue(option) switch
    {
        null => Candidates(Parent, name).First(folder => !Path.Exists(folder) || reuse?.Invoke(folder) == true),
        var given when string.IsNullOrWhiteSpace(given) => throw new InputException("--out needs the name of a folder."),
        var given => given,
    };

    /// <summary>Holds a default folder against other runs until the results are in it; null if the user chose the folder.</summary>
    public FolderClaim? Claim(ParseResult parsed, string name) => parsed.GetValue(option) is null ? FolderClaim.First(Candidates(Parent, name)) : null;

    /// <summary>Where the results of a run that was cut short go: not over a whole result, but beside it.</summary>
    public static string ForPartial(string folder)
    {
        try
        {
            var whole = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
            return ResultFolder.ReadSummary(folder).Partial
                ? folder
                : Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? $"{whole}-partial" : $"{whole}-{number}-partial").First(beside => !Path.Exists(beside));
        }
        catch (InputException)
        {
            // There is no run's result there to keep.
            return folder;
        }
    }

    public static IEnumerable<string> Candidates(string parent, string name)
    {
        // The name comes from a file, and must not lead out of the parent.
        var plain = string.Concat(name.Take(60).Select(c => char.IsLetterOrDigit(c) || c == '_' ? c : '-')).Trim('-');
        var first = Path.Combine(parent, plain.Length > 0 ? plain : "run");
        return Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? first : $"{first}-{number}");
    }
}
