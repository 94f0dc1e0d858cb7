namespace Etmpc.Control;

/// <summary>The user's input cannot be used. The message names the cause and, where there is one, the fix.</summary>
public class InputException : Exception
{
    /// <summary>Describes a fault in the input.</summary>
    /// <param name="message">The cause and the fix.</param>
    /// <param name="key">The scenario key at fault, such as <c>plant.state_ref</c>, if one is.</param>
    /// <param name="inner">The failure that revealed it.</param>
    public InputException(string message, string? key = null, Exception? inner = null)
        : base(message, inner) => Key = key;

    /// <summary>The scenario key at fault, from which the reader of a file finds the line.</summary>
    public string? Key { get; }
}
