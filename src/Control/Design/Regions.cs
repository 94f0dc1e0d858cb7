using Etmpc.Control.Models;

namespace Etmpc.Control.Design;

/// <summary>The boxes over which L_f is bounded where the scenario's own is missing or too small.</summary>
internal static class Regions
{
    private const int MostSteps = 2000;

    /// <summary>The least box around Φ, rounded outwards.</summary>
    public static Box AroundTerminalSet(LocalDesign design, double epsilon)
    {
        int n = design.Problem.Model.StateCount;
        double[] low = [.. design.Problem.StateRef], high = [.. low];
        for (int i = 0; i < n; i++)
        {
            double reach = (1 + 1e-6) * epsilon * Dense.Length(design.CholeskyInverse.Slice(i * n, n));
            (low[i], high[i]) = (low[i] - reach, high[i] + reach);
        }

        return Rounded(low, high);
    }

    /// <summary>
    /// Default regions, the preferred one first. That is the box around Φ and the path of the linearised closed loop from
    /// the start, widened by half on each side. The later ones, for a model that is not defined on all of it, shrink to
    /// the box around Φ and the start, and then to that around Φ.
    /// </summary>
    public static IEnumerable<Box> Defaults(LocalDesign design, double[] start, Box terminal)
    {
        Box direct = terminal.Join(new Box(start, start)), path = direct.Join(LinearPath(design, start));
        foreach (double margin in (double[])[0.5, 0.25, 0.1])
        {
            yield return Between(path, path, 0, margin);
        }

        yield return Between(direct, direct, 0, 0.02);
        foreach (double share in (double[])[1, 0.9, 0.5])
        {
            yield return Between(terminal, direct, share, 0).Join(terminal);
        }

        yield return terminal;
    }

    private static Box Between(Box inner, Box outer, double share, double margin)
    {
        double[] low = [.. inner.Min], high = [.. inner.Max];
        for (int i = 0; i < low.Length; i++)
        {
            double room = margin * (high[i] - low[i]);
            (low[i], high[i]) = (low[i] + (share * (outer.Min[i] - low[i])) - room, high[i] + (share * (outer.Max[i] - high[i])) + room);
        }

        return Rounded(low, high);
    }

    /// <summary>Steps by the implicit Euler rule, which is stable at any step, and lengthens the step as the fast modes die.</summary>
    private static Box LinearPath(LocalDesign design, double[] start)
    {
        int n = start.Length;
        double[] error = [.. start], x = [.. start], next = new double[n], advance = [];
        Dense.AddScaled(error, -1, design.Problem.StateRef);
        var box = new Box(start, start);
        for (int step = 0; step < MostSteps && design.Norm(error) > 0.01 * design.Distance(start); step++)
        {
            if (step % 200 == 0)
            {
                double length = 0.05 * Math.Pow(4, step / 200) / design.FastestRate;
                advance = (Matrices.Diagonal(n, _ => 1) - (Matrices.From(design.ClosedLoop, n, n) * length)).Inverse().Flat();
            }

            Dense.Multiply(advance, error, next);
            (error, next, x) = (next, error, [.. design.Problem.StateRef]);
            Dense.AddScaled(x, 1, error);
            box = box.Join(new Box(x, x));
        }

        return box;
    }

    /// <summary>Rounds outwards to about a thousandth of each side, so that the box reads well in a scenario.</summary>
    private static Box Rounded(double[] low, double[] high)
    {
        for (int i = 0; i < low.Length; i++)
        {
            double width = high[i] - low[i];
            (low[i], high[i]) = (Digits.RoundDown(low[i], Needed(low[i], width)), Digits.RoundUp(high[i], Needed(high[i], width)));
        }

        return new Box(low, high);

        static int Needed(double end, double width) => 3 + (int)Math.Clamp(Math.Ceiling(Math.Log10(Math.Abs(end) / width)), 0, 13);
    }
}
