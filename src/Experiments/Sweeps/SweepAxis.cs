using System.Globalization;
using Etmpc.Control;
using Etmpc.Experiments.Scenarios;

namespace Etmpc.Experiments.Sweeps;

/// <summary>A scenario key and the values that a sweep gives it.</summary>
public sealed record SweepAxis
{
    /// <summary>Names a key and its values.</summary>
    /// <param name="key">As in an override: <c>trigger.gamma</c>.</param>
    /// <param name="values">Each as in an override: TOML, or a bare word.</param>
    public SweepAxis(string key, params IEnumerable<string> values) => (Key, Values) = (key, ValueList.Of<string>([.. values]));

    /// <summary>The key.</summary>
    public string Key { get; }

    /// <summary>The values, as text.</summary>
    public IReadOnlyList<string> Values { get; }

    /// <summary>The values as numbers; null unless all are.</summary>
    internal double[]? Numbers => Values.All(value => Number(value) is not null) ? [.. Values.Select(value => Number(value) ?? 0)] : null;

    /// <summary>
    /// Reads <c>KEY=A,B,C</c>. A value may be a list or a table, or a range: <c>1..5</c>, <c>0.2..1:0.2</c> with a step, or
    /// <c>1e-4..1e-1:x10</c> with a factor.
    /// </summary>
    /// <exception cref="InputException">The text has another form.</exception>
    public static SweepAxis Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);

        // The Windows command prompt passes single quotes on.
        text = text is ['\'', .. var quoted, '\''] ? quoted : text;
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } list])
        {
            throw new InputException($"\"{text}\" does not say what to vary. Write KEY=A,B,C with no spaces, as in trigger.gamma=0.2,0.5,1.");
        }

        var values = new List<string>();
        foreach (string item in Items(list))
        {
            values.AddRange(item.Length > 0
                ? (ValueRange.Expand(item, key) ?? [item]).Take(SweepGrid.MaxCells + 1 - values.Count)
                : throw new InputException($"{key}: a value is empty. Write A,B,C with no spaces, and no comma at the end.", key));
        }

        return new(key, values);
    }

    internal static double? Number(string value) =>
        double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? number : null;

    /// <summary>Splits at the commas that are outside brackets and quotes.</summary>
    private static IEnumerable<string> Items(string list)
    {
        (int start, int depth, char quote) = (0, 0, '\0');
        for (int i = 0; i < list.Length; i++)
        {
            char letter = list[i];
            if (quote != '\0')
            {
                i += quote == '"' && letter == '\\' ? 1 : 0;
                quote = letter == quote ? '\0' : quote;
            }
            else if (letter is '"' or '\'')
            {
                quote = letter;
            }
            else if (letter == ',' && depth == 0)
            {
                yield return list[start..i].Trim();
                start = i + 1;
            }
            else
            {
                depth += letter switch { '[' or '{' or '(' => 1, ']' or '}' or ')' => -1, _ => 0 };
            }
        }

        yield return list[start..].Trim();
    }
}
