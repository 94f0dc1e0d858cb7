namespace Etmpc.Control.Equations;

/// <summary>
/// An immutable expression in a model's states and inputs. Build one with the arithmetic operators and the functions
/// of this class; a number converts by itself. Equal expressions are the same object, so shared parts are computed once.
/// </summary>
public sealed partial class Expr
{
    private static readonly Lock Gate = new();
    private static Dictionary<Identity, WeakReference<Expr>> interned = [];
    private static int sweepAt = 4096;
    private static long lastSerial;

    /// <summary>Tells nodes apart in the table. It depends on the process's history, so it must never order anything.</summary>
    private readonly long serial;

    private Expr(Identity identity, Expr? left, Expr? right)
    {
        serial = ++lastSerial;
        (Operation, Left, Right, Name) = (identity.Operation, left, right, identity.Name);
        Value = BitConverter.Int64BitsToDouble(identity.Bits);
        Depth = 1 + Math.Max(left?.Depth ?? 0, right?.Depth ?? 0);
        Shape = Mix(Mix(Mix((ulong)Operation, (ulong)identity.Bits), left?.Shape ?? 0), right?.Shape ?? 0);
    }

    internal static Expr Zero { get; } = Constant(0);

    internal static Expr One { get; } = Constant(1);

    internal Operation Operation { get; }

    /// <summary>The first or only operand.</summary>
    internal Expr? Left { get; }

    internal Expr? Right { get; }

    /// <summary>The value of a constant.</summary>
    internal double Value { get; }

    /// <summary>The position of a variable: a model's states come first, then its inputs.</summary>
    internal int Index => (int)Value;

    /// <summary>The name of a variable.</summary>
    internal string? Name { get; }

    internal int Depth { get; }

    /// <summary>A hash of the structure, the same in every process and whatever the variables are called.</summary>
    internal ulong Shape { get; }

    internal bool IsConstant => Operation == Operation.Constant;

    internal bool IsZero => IsConstant && Value == 0;

    /// <summary>A number as an expression.</summary>
    /// <param name="value">The number.</param>
    public static Expr Constant(double value) => Intern(Operation.Constant, null, null, value + 0.0, null);

    /// <summary>The exact derivative. At a kink it is the mean of the two sides.</summary>
    /// <param name="variable">One of the states or inputs.</param>
    public Expr Derivative(Expr variable) => variable is { Operation: Operation.Variable }
        ? Derivatives.Jacobian([this], [variable])[0]
        : throw new ArgumentException("A derivative is taken with respect to a state or an input.", nameof(variable));

    /// <summary>The expression in the syntax of a scenario's equations, followed by its named parts if it is long.</summary>
    public override string ToString() => Printer.Describe(this);

    internal static Expr Variable(int index, string name) => Intern(Operation.Variable, null, null, index, name);

    /// <summary>The node as given. All but <see cref="Simplifier"/> should build through the operators.</summary>
    internal static Expr Node(Operation operation, Expr left, Expr? right = null) => Intern(operation, left, right, 0, null);

    /// <summary>Every node under the roots once, operands before their users, in an order fixed by the structure alone.</summary>
    internal static List<Expr> Walk(IEnumerable<Expr> roots)
    {
        var order = new List<Expr>();
        var done = new HashSet<Expr>();
        var path = new Stack<Expr>();
        foreach (Expr root in roots)
        {
            if (!done.Contains(root))
            {
                path.Push(root);
            }

            while (path.TryPeek(out Expr? node))
            {
                if (node.Left is { } left && !done.Contains(left))
                {
                    path.Push(left);
                }
                else if (node.Right is { } right && !done.Contains(right))
                {
                    path.Push(right);
                }
                else
                {
                    done.Add(path.Pop());
                    order.Add(node);
                }
            }
        }

        return order;
    }

    /// <summary>The roots with some of their nodes, usually variables, replaced.</summary>
    internal static Expr[] Substitute(IReadOnlyList<Expr> roots, IReadOnlyDictionary<Expr, Expr> replacements)
    {
        var images = new Dictionary<Expr, Expr>();
        foreach (Expr node in Walk(roots))
        {
            images[node] = replacements.TryGetValue(node, out Expr? image) ? image
                : node.Left is null ? node
                : Simplifier.Apply(node.Operation, images[node.Left], node.Right is null ? null : images[node.Right]);
        }

        return [.. roots.Select(root => images[root])];
    }

    private static Expr Intern(Operation operation, Expr? left, Expr? right, double value, string? name)
    {
        var identity = new Identity(operation, left?.serial ?? 0, right?.serial ?? 0, BitConverter.DoubleToInt64Bits(value), name);
        lock (Gate)
        {
            if (interned.TryGetValue(identity, out WeakReference<Expr>? entry) && entry.TryGetTarget(out Expr? known))
            {
                return known;
            }

            // The table is weak, so that a sweep over a parameter does not keep every model that it ever built.
            if (interned.Count >= sweepAt)
            {
                interned = new(interned.Where(pair => pair.Value.TryGetTarget(out _)));
                sweepAt = Math.Max(4096, 2 * interned.Count);
            }

            var node = new Expr(identity, left, right);
            interned[identity] = new WeakReference<Expr>(node);
            return node;
        }
    }

    /// <summary>The finaliser of SplitMix64 (Steele, Lea and Flood, 2014) over a running hash.</summary>
    private static ulong Mix(ulong hash, ulong value)
    {
        ulong z = ((hash + 1) * 0x9E3779B97F4A7C15) ^ value;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    private sealed record Identity(Operation Operation, long Left, long Right, long Bits, string? Name);
}
