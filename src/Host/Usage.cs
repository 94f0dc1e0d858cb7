using System.CommandLine;
using System.CommandLine.Parsing;
using Etmpc.Control;
using Etmpc.Experiments.Scenarios.Settings;

namespace Etmpc.Host;

/// <summary>Refuses a command line that is wrong, with one message about its likeliest cause.</summary>
internal static class Usage
{
    public static void Check(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (parsed.Action is HelpWithExamples or { ClearsParseErrors: true } || Fault(parsed, command) is not { } fault)
        {
            return;
        }

        throw new InputException($"{fault}See `etmpc {(command is RootCommand ? "" : command.Name + " ")}--help`.");
    }

    private static string? Fault(ParseResult parsed, Command command)
    {
        if (command is not RootCommand && parsed.Tokens[0].Type == TokenType.Argument)
        {
            return $"the command comes first, as in `etmpc {command.Name} ...`. ";
        }

        foreach (var (token, previous) in parsed.Tokens.Zip(parsed.Tokens.Select(earlier => earlier.Value).Prepend("etmpc")))
        {
            if (token.Type == TokenType.DoubleDash)
            {
                break;
            }

            // The parser would take an unknown option for an argument, and complain of the real argument instead.
            if (token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal) && (command is not RootCommand || token == parsed.Tokens[0]))
            {
                var name = token.Value.Split('=')[0];
                var known = command.Options.Select(option => option.Name).ToArray();
                return known.Contains(name) ? $"{previous} needs a value before {name}. " : $"there is no option {name} here. {KeyAdvice.Suggest(name, known)}";
            }
        }

        if (parsed.UnmatchedTokens is [var word, ..])
        {
            return command is RootCommand
                ? $"there is no command \"{word}\". {KeyAdvice.Suggest(word, command.Subcommands.Select(known => known.Name))}"
                : $"\"{word}\" was not expected. Each override needs its own --set, and one with spaces needs quotes. ";
        }

        return parsed.Errors is [var first, ..]
            ? first.SymbolResult is ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing
                ? $"{missing.Argument.Name} is missing. {missing.Argument.Description} "
                : first.Message.TrimEnd() + " "
            : null;
    }
}
