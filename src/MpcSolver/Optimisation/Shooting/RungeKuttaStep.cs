using Etmpc.Control.Equations;
using Etmpc.Control.Plans;
using Etmpc.MpcSolver.Optimisation.Kernels;
using Tape = Etmpc.MpcSolver.Optimisation.Kernels.Tape;

namespace Etmpc.MpcSolver.Optimisation.Shooting;

/// <summary>One RK4 step of the plant and of its cost, recorded on a tape.</summary>
internal sealed class RungeKuttaStep
{
    private readonly Tape _tape;

    /// <summary>Records the step from <paramref name="state"/> under <paramref name="input"/>, both measured from the reference.</summary>
    public RungeKuttaStep(Tape tape, Layout layout, IReadOnlyList<Expr> dynamics, Term[] state, Term[] input)
    {
        _tape = tape;
        int n = state.Length;
        Leaves = [.. state, .. input];
        List<Expr> nodes = Expr.Walk(dynamics);
        Term h = tape.Shared(layout.Duration) * tape.Load(layout.Live), costStep = h * tape.Shared(layout.CostWeight);
        Term[] point = [.. state], variables = new Term[Leaves.Length], sum = new Term[n];
        for (int j = 0; j < input.Length; j++)
        {
            variables[n + j] = tape.Shared(layout.InputRef[j]) + input[j];
        }

        Cost = Quadratic(layout.R, input, costStep);
        for (int slope = 0; slope < 4; slope++)
        {
            Cost += Quadratic(layout.Q, point, Rk4.Weight(slope) * costStep);
            for (int i = 0; i < n; i++)
            {
                variables[i] = tape.Shared(layout.StateRef[i]) + point[i];
            }

            Dictionary<Expr, int> values = Evaluate(nodes, variables);
            for (int i = 0; i < n; i++)
            {
                Term rate = tape.At(values[dynamics[i]]);
                sum[i] += 6 * Rk4.Weight(slope) * rate;
                point[i] = state[i] + (slope < 3 ? Rk4.Offset(slope + 1) * h * rate : Rk4.Weight(0) * h * sum[i]);
            }
        }

        End = point;
    }

    /// <summary>The state, then the input.</summary>
    public Term[] Leaves { get; }

    public Term[] End { get; }

    public Term Cost { get; }

    /// <summary>The cost plus costate · end.</summary>
    public Term Hamiltonian(Term[] costate)
    {
        Term sum = Cost;
        for (int i = 0; i < End.Length; i++)
        {
            sum += costate[i] * End[i];
        }

        return sum;
    }

    private static Code CodeOf(Operation operation) => operation switch
    {
        Operation.Power => Code.Power,
        Operation.Atan2 => Code.Atan2,
        Operation.Min => Code.Min,
        Operation.Max => Code.Max,
        Operation.Sin => Code.Sin,
        Operation.Cos => Code.Cos,
        Operation.Tan => Code.Tan,
        Operation.Asin => Code.Asin,
        Operation.Acos => Code.Acos,
        Operation.Atan => Code.Atan,
        Operation.Sinh => Code.Sinh,
        Operation.Cosh => Code.Cosh,
        Operation.Tanh => Code.Tanh,
        Operation.Exp => Code.Exp,
        Operation.Log => Code.Log,
        Operation.Sqrt => Code.Sqrt,
        Operation.Abs => Code.Abs,
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    private Term Quadratic(int[] weights, Term[] v, Term factor)
    {
        Term sum = default;
        for (int i = 0; i < v.Length; i++)
        {
            for (int j = i; j < v.Length; j++)
            {
                Term weight = (i == j ? 1 : 2) * _tape.Shared(weights[(i * v.Length) + j]);
                sum += weight.IsZero ? default : weight * (v[i] * v[j]);
            }
        }

        return factor * sum;
    }

    /// <summary>The place on the tape of each node's value.</summary>
    private Dictionary<Expr, int> Evaluate(List<Expr> nodes, Term[] variables)
    {
        var values = new Dictionary<Expr, int>(nodes.Count);
        foreach (Expr node in nodes)
        {
            Term a = _tape.At(node.Left is null ? 0 : values[node.Left]), b = _tape.At(node.Right is null ? 0 : values[node.Right]), one = _tape.One;
            Term value = node.Operation switch
            {
                Operation.Constant => _tape.Constant(node.Value),
                Operation.Variable => variables[node.Index],
                Operation.Add => a + b,
                Operation.Subtract => a - b,
                Operation.Multiply => a * b,
                Operation.Divide => a * (node.Right!.IsConstant ? _tape.Constant(1 / node.Right.Value) : one / b),
                Operation.Negate => -a,
                Operation.Sign => Term.IfPositive(a, one, Term.IfPositive(-a, -one, default)),
                _ => _tape.Apply(CodeOf(node.Operation), a, b),
            };
            values.Add(node, value.Index);
        }

        return values;
    }
}
