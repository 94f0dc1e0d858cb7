using Etmpc.Control.Design;
using Etmpc.Control.Plans;

namespace Etmpc.MpcSolver.Optimisation;

/// <summary>Starting points. Each fills in a trajectory whose first state is set, and stays where the model is finite if it can.</summary>
internal sealed class Guesses(Transcription problem)
{
    /// <summary>A rollout that gets this many times further away than it started has lost control.</summary>
    private const double Runaway = 10;

    private readonly LocalDesign _design = problem.Design;

    /// <summary>The saturated LQR's rollout or, if that runs away, <see cref="Line"/>. Returns whether it is the rollout.</summary>
    public bool Cold(Trajectory guess)
    {
        guess.ClearMultipliers();
        if (Regulate(guess, 0, Runaway) == guess.Intervals)
        {
            return true;
        }

        Line(guess);
        return false;
    }

    /// <summary>States on a straight line to the reference, under the reference input. It ignores the dynamics, so cannot diverge.</summary>
    public void Line(Trajectory guess)
    {
        guess.ClearMultipliers();
        for (int k = 0; k < guess.Intervals; k++)
        {
            _design.Problem.InputRef.CopyTo(guess.Input(k));
            Blend(guess.State(0), _design.Problem.StateRef, (k + 1.0) / guess.Intervals, guess.State(k + 1));
        }
    }

    /// <summary>An earlier plan on the new grid, then the local controller. Returns false if that runs away.</summary>
    public bool Warm(Trajectory guess, double start, Plan previous)
    {
        int n = problem.Layout.States, last = previous.Intervals - 1, covered = 0;
        double first = (start - previous.Start) / previous.Step, pace = problem.Step / previous.Step;
        double[]? costates = previous.Multipliers?.Costates;
        guess.ClearMultipliers();
        for (int k = 0; k <= guess.Intervals && first + ((k - 0.5) * pace) <= last + 1; covered = k++)
        {
            double place = Math.Max(0, first + (k * pace));
            int node = Math.Min((int)place, last);
            if (costates is not null)
            {
                Blend(costates.AsSpan(node * n, n), costates.AsSpan((node + 1) * n, n), place - node, guess.Costate(k));
            }

            if (k > 0)
            {
                Blend(previous.State(node), previous.State(node + 1), place - node, guess.State(k));

                // Each input stands for the middle of its interval.
                double middle = Math.Clamp(place - (pace / 2) - 0.5, 0, last);
                Blend(previous.Input((int)middle), previous.Input(Math.Min((int)middle + 1, last)), middle - (int)middle, guess.Input(k - 1));
            }
        }

        guess.TerminalMultiplier = previous.Multipliers?.Terminal ?? 0;
        return Regulate(guess, covered, Runaway) == guess.Intervals;
    }

    /// <summary>Follows the local controller from a node on. Returns the last node before it ran away by the given factor.</summary>
    public int Regulate(Trajectory guess, int from, double runaway)
    {
        double limit = runaway * Math.Max(_design.Distance(guess.State(0)), problem.Terminal.Radius);
        for (int k = from; k < guess.Intervals; k++)
        {
            Span<double> x = guess.State(k + 1);
            guess.State(k).CopyTo(x);
            _design.Input(x, guess.Input(k));
            Rk4.Step(_design.Problem.Model, x, guess.Input(k), problem.Step, problem.Substeps);
            if (!(_design.Distance(x) <= limit))
            {
                return k;
            }
        }

        return guess.Intervals;
    }

    private static void Blend(ReadOnlySpan<double> from, ReadOnlySpan<double> to, double share, Span<double> result)
    {
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = from[i] + (share * (to[i] - from[i]));
        }
    }
}
