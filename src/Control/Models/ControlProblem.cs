namespace Etmpc.Control.Models;

/// <summary>A plant, the equilibrium to steer it to, the bounds on its inputs and the weights of the cost. It is immutable.</summary>
public sealed class ControlProblem
{
    private readonly double[] stateRef, inputRef, inputMin, inputMax, q, r;

    /// <summary>States the problem, and checks the sizes, the bounds and the weights.</summary>
    /// <param name="model">The plant.</param>
    /// <param name="stateRef">The state to steer to; empty for zero.</param>
    /// <param name="inputRef">The input that holds the plant there; empty for zero.</param>
    /// <param name="inputMin">The least value of each input.</param>
    /// <param name="inputMax">The greatest value of each input.</param>
    /// <param name="q">The weight Q of the states: its diagonal, or the whole matrix row by row.</param>
    /// <param name="r">The weight R of the inputs, likewise.</param>
    /// <exception cref="InputException">A size is wrong, a weight is not symmetric positive definite, or the bounds leave no room.</exception>
    public ControlProblem(
        Model model,
        ReadOnlySpan<double> stateRef,
        ReadOnlySpan<double> inputRef,
        ReadOnlySpan<double> inputMin,
        ReadOnlySpan<double> inputMax,
        ReadOnlySpan<double> q,
        ReadOnlySpan<double> r)
    {
        ArgumentNullException.ThrowIfNull(model);
        Model = model;
        this.stateRef = stateRef.IsEmpty ? new double[model.StateCount] : Vector(stateRef, model.StateNames, "plant.state_ref");
        this.inputRef = inputRef.IsEmpty ? new double[model.InputCount] : Vector(inputRef, model.InputNames, "plant.input_ref");
        this.inputMin = Vector(inputMin, model.InputNames, "plant.input_min");
        this.inputMax = Vector(inputMax, model.InputNames, "plant.input_max");
        this.q = Weight(q, model.StateNames, "Q");
        this.r = Weight(r, model.InputNames, "R");
        for (int i = 0; i < model.InputCount; i++)
        {
            CheckBounds(model.InputNames[i], this.inputMin[i], this.inputRef[i], this.inputMax[i]);
        }
    }

    /// <summary>The plant.</summary>
    public Model Model { get; }

    /// <summary>The state to steer to.</summary>
    public ReadOnlySpan<double> StateRef => stateRef;

    /// <summary>The input that holds the plant at <see cref="StateRef"/>.</summary>
    public ReadOnlySpan<double> InputRef => inputRef;

    /// <summary>The least value of each input.</summary>
    public ReadOnlySpan<double> InputMin => inputMin;

    /// <summary>The greatest value of each input.</summary>
    public ReadOnlySpan<double> InputMax => inputMax;

    /// <summary>The weight of the states, as a whole row-major matrix.</summary>
    public ReadOnlySpan<double> Q => q;

    /// <summary>The weight of the inputs, as a whole row-major matrix.</summary>
    public ReadOnlySpan<double> R => r;

    /// <summary>The running cost xᵀQx + uᵀRu, with x and u measured from the reference.</summary>
    public double StageCost(ReadOnlySpan<double> x, ReadOnlySpan<double> u) => Dense.Quadratic(q, x, stateRef) + Dense.Quadratic(r, u, inputRef);

    /// <summary>A copy of the values, once they are known to be finite and one for each name.</summary>
    internal static double[] Vector(ReadOnlySpan<double> values, IReadOnlyList<string> names, string key)
    {
        if (values.Length != names.Count)
        {
            throw new InputException($"{key} needs one number for each of {string.Join(", ", names)}: {names.Count} in all, not {values.Length}.", key);
        }

        return Dense.IsFinite(values) ? values.ToArray() : throw new InputException($"{key} must hold finite numbers.", key);
    }

    private static void CheckBounds(string name, double least, double reference, double greatest)
    {
        if (least >= greatest)
        {
            throw new InputException($"input_min must be below input_max, but for '{name}' they are {Digits.Exact(least)} and {Digits.Exact(greatest)}.", "plant.input_min");
        }

        if (reference <= least || reference >= greatest)
        {
            throw new InputException(
                $"input_ref must lie strictly between input_min and input_max, so that the local controller can act both ways, but for '{name}' it is "
                + $"{Digits.Exact(reference)} and they are {Digits.Exact(least)} and {Digits.Exact(greatest)}. Widen the bounds, or set input_ref and state_ref to another equilibrium.",
                "plant.input_ref");
        }
    }

    private static double[] Weight(ReadOnlySpan<double> values, IReadOnlyList<string> names, string symbol)
    {
        int n = names.Count;
        string key = "cost." + symbol;
        if ((values.Length != n && values.Length != n * n) || !Dense.IsFinite(values))
        {
            throw new InputException($"{symbol} must be a diagonal of {n} finite numbers, one for each of {string.Join(", ", names)}, or a {n} by {n} matrix.", key);
        }

        var weight = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            double diagonal = weight[(i * n) + i] = values[values.Length == n ? i : (i * n) + i];
            if (diagonal <= 0)
            {
                throw new InputException($"{symbol} must be positive definite, but its weight for '{names[i]}' is {Digits.Exact(diagonal)}. Use a positive one, however small.", key);
            }

            for (int j = 0; j < i && values.Length > n; j++)
            {
                (double lower, double upper) = (values[(i * n) + j], values[(j * n) + i]);
                if (Math.Abs(lower - upper) > 1e-12 * Math.Sqrt(diagonal * weight[(j * n) + j]))
                {
                    throw new InputException(
                        $"{symbol} must be symmetric, but row {i + 1}, column {j + 1} is {Digits.Exact(lower)} and row {j + 1}, column {i + 1} is {Digits.Exact(upper)}.", key);
                }

                weight[(i * n) + j] = weight[(j * n) + i] = lower;
            }
        }

        return Dense.Cholesky(weight, n) is not null
            ? weight
            : throw new InputException($"{symbol} must be positive definite, but it has an eigenvalue that is zero or negative. Raise its diagonal, or shrink the other entries.", key);
    }
}
