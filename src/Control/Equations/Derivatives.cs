namespace Etmpc.Control.Equations;

/// <summary>
/// Exact derivatives as expressions, by the forward and reverse modes of algorithmic differentiation (Griewank and
/// Walther, Evaluating Derivatives, 2008, chapter 3). An entry that vanishes identically is <see cref="Expr.Zero"/>.
/// </summary>
internal static class Derivatives
{
    /// <summary>The most nodes that may have a derivative, summed over the variables.</summary>
    public const int MaxTerms = 1_000_000;

    /// <summary>The row-major matrix with a row for each output and a column for each variable.</summary>
    public static Expr[] Jacobian(IReadOnlyList<Expr> outputs, IReadOnlyList<Expr> variables)
    {
        List<Expr> nodes = Expr.Walk(outputs);
        var jacobian = new Expr[outputs.Count * variables.Count];
        var slopes = new Dictionary<Expr, Expr>();
        int terms = 0;
        for (int column = 0; column < variables.Count; column++)
        {
            slopes.Clear();
            slopes[variables[column]] = Expr.One;
            foreach (Expr node in nodes)
            {
                Expr? slope = null;
                if (node.Left is not null && slopes.TryGetValue(node.Left, out Expr? left))
                {
                    slope = ByLeft(node) * left;
                }

                if (node.Right is not null && slopes.TryGetValue(node.Right, out Expr? right))
                {
                    slope = (slope ?? Expr.Zero) + (ByRight(node) * right);
                }

                if (slope is { IsZero: false })
                {
                    slopes[node] = slope;
                }
            }

            terms += slopes.Count;
            if (terms > MaxTerms)
            {
                throw new InputException($"The derivatives of the equations have more than {MaxTerms} terms. Simplify the model.", "plant.dynamics");
            }

            for (int row = 0; row < outputs.Count; row++)
            {
                jacobian[(row * variables.Count) + column] = slopes.GetValueOrDefault(outputs[row], Expr.Zero);
            }
        }

        return jacobian;
    }

    /// <summary>The gradient of one output, at a small multiple of its own size however many variables there are.</summary>
    public static Expr[] Gradient(Expr output, IReadOnlyList<Expr> variables)
    {
        List<Expr> nodes = Expr.Walk([output]);
        var adjoints = new Dictionary<Expr, Expr> { [output] = Expr.One };
        for (int i = nodes.Count - 1; i >= 0; i--)
        {
            Expr node = nodes[i];
            if (node.Left is { IsConstant: false } left)
            {
                adjoints[left] = adjoints.GetValueOrDefault(left, Expr.Zero) + (adjoints[node] * ByLeft(node));
            }

            if (node.Right is { IsConstant: false } right)
            {
                adjoints[right] = adjoints.GetValueOrDefault(right, Expr.Zero) + (adjoints[node] * ByRight(node));
            }
        }

        return [.. variables.Select(variable => adjoints.GetValueOrDefault(variable, Expr.Zero))];
    }

    /// <summary>The row-major matrix of second derivatives. Its two triangles hold the same nodes.</summary>
    public static Expr[] Hessian(Expr output, IReadOnlyList<Expr> variables)
    {
        int n = variables.Count;
        Expr[] hessian = Jacobian(Gradient(output, variables), variables);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < i; j++)
            {
                hessian[(j * n) + i] = hessian[(i * n) + j];
            }
        }

        return hessian;
    }

    private static Expr ByLeft(Expr node)
    {
        Expr a = node.Left!, b = node.Right ?? Expr.Zero;
        return node.Operation switch
        {
            Operation.Add or Operation.Subtract => Expr.One,
            Operation.Multiply => b,
            Operation.Divide => 1 / b,
            Operation.Power => b * Expr.Pow(a, b - 1),
            Operation.Atan2 => b / ((a * a) + (b * b)),
            Operation.Min => Step(b - a),
            Operation.Max => Step(a - b),
            Operation.Negate => -1,
            Operation.Sin => Expr.Cos(a),
            Operation.Cos => -Expr.Sin(a),
            Operation.Tan => 1 + (node * node),
            Operation.Asin => 1 / Expr.Sqrt(1 - (a * a)),
            Operation.Acos => -(1 / Expr.Sqrt(1 - (a * a))),
            Operation.Atan => 1 / (1 + (a * a)),
            Operation.Sinh => Expr.Cosh(a),
            Operation.Cosh => Expr.Sinh(a),
            Operation.Tanh => 1 - (node * node),
            Operation.Exp => node,
            Operation.Log => 1 / a,
            Operation.Sqrt => 0.5 / node,
            Operation.Abs => Expr.Sign(a),
            Operation.Sign => Expr.Zero,
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };
    }

    private static Expr ByRight(Expr node)
    {
        Expr a = node.Left!, b = node.Right!;
        return node.Operation switch
        {
            Operation.Add => Expr.One,
            Operation.Subtract => -1,
            Operation.Multiply => a,
            Operation.Divide => -(node * (1 / b)),
            Operation.Power => node * Expr.Log(a),
            Operation.Atan2 => -(a / ((a * a) + (b * b))),
            Operation.Min => Step(a - b),
            Operation.Max => Step(b - a),
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };
    }

    private static Expr Step(Expr a) => 0.5 * (1 + Expr.Sign(a));
}
