namespace Etmpc.Control.Equations;

/// <summary>One equation as it was typed, and the scenario key under which it stands.</summary>
internal sealed record EquationText(string Key, string Text)
{
    private const int Context = 30;

    /// <summary>An error that quotes the text around a position, counted from zero, and gives its column.</summary>
    public InputException Fault(int position, string message)
    {
        int from = Math.Max(0, position - Context), to = Math.Min(Text.Length, position + Context);
        string excerpt = string.Concat(Text[from..to].EnumerateRunes().Select(rune => System.Text.Rune.IsControl(rune) ? " " : rune.ToString()));
        return new InputException($"In \"{(from > 0 ? "..." : "")}{excerpt}{(to < Text.Length ? "..." : "")}\", column {position + 1}: {message}", Key);
    }
}
