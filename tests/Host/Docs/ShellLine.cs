using System.Globalization;
using System.Text.RegularExpressions;

namespace Etmpc.Host.Tests.Docs;

/// <summary>A call of etmpc as a shell would split it.</summary>
/// <param name="Arguments">Up to a pipe, a redirection or a comment.</param>
/// <param name="Output">The file after <c>&gt;</c>, if any.</param>
/// <param name="Status">Zero, unless the line's comment says <c>exits N</c>.</param>
internal sealed record ShellLine(string[] Arguments, string Output, int Status)
{
    /// <summary>Whether it serves, or names an address. A test must neither listen on nor call an address from the manual.</summary>
    public bool NeedsOtherMachines => Arguments is ["node", ..] || Arguments.Any(word => Regex.IsMatch(word, @"nodes|--workers|--cluster|--listen|(^|[=,])[a-z\[][\w.:\]-]*:\d+|\d+\.\d+\.\d+\.\d+"));

    public static ShellLine Parse(string line)
    {
        string[] words = [.. Regex.Matches(line, """#.*|(?:"[^"]*"|'[^']*'|\S)+""").Select(match => match.Value)];
        var status = Regex.Match(words[^1], @"^#.*\bexits (\d+)");
        return new(
            [.. words.Skip(1).TakeWhile(word => !"#>|&".Contains(word[0])).Select(word => Regex.Replace(word, "\"([^\"]*)\"|'([^']*)'", "$1$2"))],
            words.SkipWhile(word => word != ">").ElementAtOrDefault(1),
            status.Success ? int.Parse(status.Groups[1].Value, CultureInfo.InvariantCulture) : 0);
    }
}
