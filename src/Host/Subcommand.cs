using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Etmpc.Host;

/// <summary>A command of <c>etmpc</c>, with the examples that end its help.</summary>
internal sealed class Subcommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;
}

/// <summary>The usual help, then examples: a command's own, or the first of each command.</summary>
internal sealed class HelpWithExamples(HelpAction usual) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        var status = usual.Invoke(parseResult);
        var command = parseResult.CommandResult.Command;
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (var example in (command as Subcommand)?.Examples ?? command.Subcommands.OfType<Subcommand>().Where(sub => !sub.Hidden).SelectMany(sub => sub.Examples.Take(1)))
        {
            output.WriteLine("  " + example);
        }

        return status;
    }
}
