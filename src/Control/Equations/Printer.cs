using System.Globalization;

namespace Etmpc.Control.Equations;

/// <summary>Writes expressions as text that parses back to the very same nodes.</summary>
internal static class Printer
{
    /// <summary>A longer part gets a name. That keeps the text linear in the number of nodes, and its nesting shallow.</summary>
    private const int LongestPart = 120;

    private enum Binding { Sum, Product, Power, Atom }

    public static string Describe(Expr expression)
    {
        var parts = new List<KeyValuePair<string, string>>();
        string text = Print([expression], "part", parts)[0];
        return parts.Count == 0 ? text : text + " where " + string.Join("; ", parts.Select(part => part.Key + " = " + part.Value));
    }

    /// <summary>The text of each root. The long parts go to <paramref name="parts"/>, named by the prefix and a number.</summary>
    public static string[] Print(IReadOnlyList<Expr> roots, string prefix, List<KeyValuePair<string, string>> parts)
    {
        var printed = new Dictionary<Expr, Piece>();
        foreach (Expr node in Expr.Walk(roots))
        {
            printed[node] = node.Operation switch
            {
                Operation.Constant => new(Digits.Exact(node.Value), node.Value < 0 ? Binding.Product : Binding.Atom),
                Operation.Variable => new(node.Name!, Binding.Atom),
                Operation.Add => Infix(node, " + ", Binding.Sum),
                Operation.Subtract => Infix(node, " - ", Binding.Sum),
                Operation.Multiply when node.Left == node.Right => new(Operand(node.Left!, Binding.Atom) + "^2", Binding.Power),
                Operation.Multiply => Infix(node, "*", Binding.Product),
                Operation.Divide => Infix(node, "/", Binding.Product),
                Operation.Power => new(Operand(node.Left!, Binding.Atom) + "^" + Operand(node.Right!, Binding.Atom), Binding.Power),
                Operation.Negate => new("-" + Operand(node.Left!, Binding.Power), Binding.Product),
                _ => Call(node),
            };
        }

        return [.. roots.Select(root => printed[root].Text)];

        Piece Infix(Expr node, string symbol, Binding binding) =>
            new(Operand(node.Left!, binding) + symbol + Operand(node.Right!, binding + 1), binding);

        Piece Call(Expr node)
        {
            string arguments = Operand(node.Left!, Binding.Sum) + (node.Right is null ? "" : ", " + Operand(node.Right, Binding.Sum));
            return new($"{node.Operation.ToString().ToLowerInvariant()}({arguments})", Binding.Atom);
        }

        string Operand(Expr node, Binding needed)
        {
            Piece piece = printed[node];
            if (piece.Text.Length > LongestPart)
            {
                string name = prefix + (parts.Count + 1).ToString(CultureInfo.InvariantCulture);
                parts.Add(new(name, piece.Text));
                printed[node] = piece = new(name, Binding.Atom);
            }

            return piece.Binding < needed ? "(" + piece.Text + ")" : piece.Text;
        }
    }

    private sealed record Piece(string Text, Binding Binding);
}
