using Etmpc.Control.Plans;

namespace Etmpc.MpcSolver.Optimisation;

/// <summary>The last check on an optimum: its inputs alone, run through the model, must end in Φ_f.</summary>
internal sealed class Solution(Transcription problem)
{
    /// <summary>Newton steps beyond the tolerance take the defects down to rounding errors; after a few, more cannot help.</summary>
    private const int MaxRefinements = 3;

    private readonly double[] _rollout = new double[(problem.Intervals + 1) * problem.Layout.States];
    private int _refinements;

    public Trajectory Trajectory { get; } = new(problem.Layout.States, problem.Layout.Inputs, problem.Intervals);

    /// <summary>Whether the states are those that follow from the inputs. If not, they are the shooting nodes.</summary>
    public bool IsRollout { get; private set; }

    public void Begin(ReadOnlySpan<double> initialState)
    {
        initialState.CopyTo(Trajectory.States);
        initialState.CopyTo(_rollout);
        _refinements = 0;
    }

    /// <summary>Takes an iterate that meets the tolerance, or returns false to ask for another Newton step.</summary>
    public bool Accept(double terminalMultiplier)
    {
        problem.Store(Trajectory);
        Trajectory.TerminalMultiplier = terminalMultiplier;
        Plan.Predict(problem.Design.Problem.Model, problem.Step, problem.Substeps, Trajectory.Inputs, _rollout);
        double end = problem.Design.Distance(_rollout.AsSpan(^problem.Layout.States)), allowed = EntrySearch.Tolerance / 2 * problem.Terminal.Radius;

        // A plan that ends on the boundary must not drift inwards either, or T* would no longer be the horizon.
        IsRollout = end <= problem.Terminal.Radius + allowed
            && (end >= problem.Terminal.Distance - allowed || problem.Terminal.Distance < problem.Terminal.Radius - allowed || _refinements >= MaxRefinements);
        if (IsRollout)
        {
            _rollout.CopyTo(Trajectory.States, 0);
        }

        return IsRollout || _refinements++ >= MaxRefinements;
    }
}
