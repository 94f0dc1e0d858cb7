using System.Globalization;
using Etmpc.Control.Design;
using Etmpc.Control.Plans;
using Etmpc.MpcSolver.Optimisation.Methods;
using Etmpc.MpcSolver.Optimisation.Riccati;

namespace Etmpc.MpcSolver.Optimisation;

/// <summary>
/// Solves the paper's Problem 1: the cheapest bounded inputs that take the model into Φ_f within a horizon. All its memory
/// is taken once, so it is not thread-safe. A result depends on the arguments alone, never on an earlier solve.
/// </summary>
internal sealed class OcpSolver
{
    /// <summary>How far the interior-point method moves in from the bounds: well from a guess, barely from a feasible plan.</summary>
    private const double FarPush = 1e-2, NearPush = 1e-6;

    private readonly Transcription _problem;
    private readonly Guesses _guesses;
    private readonly Solution _solution;
    private readonly ActiveSetNewton _activeSet;
    private readonly InteriorPoint _interiorPoint;
    private readonly Restoration _restoration;
    private readonly Trajectory _guess, _nearest;
    private Trajectory? _answer;
    private double _start, _horizon, _nearestDistance;

    /// <summary>Compiles the model's kernels, unless an earlier solver has.</summary>
    public OcpSolver(LocalDesign design, double epsilonF, int intervals, int substeps = 1, OcpOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(epsilonF);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(intervals);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(substeps);
        _problem = new Transcription(design, epsilonF, intervals, substeps, options ?? new OcpOptions());
        var system = new NewtonSystem(_problem);
        _guesses = new Guesses(_problem);
        _solution = new Solution(_problem);
        _activeSet = new ActiveSetNewton(_problem, system, _solution);
        _interiorPoint = new InteriorPoint(_problem, system, _solution);
        _restoration = new Restoration(_problem, _interiorPoint);
        _guess = new Trajectory(_problem.Layout.States, _problem.Layout.Inputs, intervals);
        _nearest = new Trajectory(_problem.Layout.States, _problem.Layout.Inputs, intervals);
    }

    /// <summary>Solves from a state. It allocates only to explain a failure.</summary>
    /// <param name="initialState">The state at <paramref name="start"/>.</param>
    /// <param name="start">The time at which the plan starts, on the clock of <paramref name="previous"/>.</param>
    /// <param name="horizon">The plan's length.</param>
    /// <param name="previous">A plan to start from. If that fails, or there is none, the solve starts cold.</param>
    public OcpResult Solve(ReadOnlySpan<double> initialState, double start, double horizon, Plan? previous = null)
    {
        Pose(initialState, start, horizon);
        if (NonFiniteStart() is { } reason)
        {
            return Failure(OcpStatus.NonFinite, reason);
        }

        if (previous is not null && _guesses.Warm(_guess, start, previous) && Optimise())
        {
            return Success();
        }

        bool rollout = _guesses.Cold(_guess);
        if (Optimise() || Restore())
        {
            return Success();
        }

        // A local method's verdict depends on where it starts, so the other cold guess gets its turn.
        if (rollout)
        {
            _guesses.Line(_guess);
        }

        if ((rollout || _guesses.Regulate(_guess, 0, 1e100) == _guess.Intervals) && (Optimise() || Restore()))
        {
            return Success();
        }

        return Verdict();
    }

    /// <summary>The plan of the last solve: the optimum or, if it was infeasible, the plan that came nearest.</summary>
    /// <exception cref="InvalidOperationException">The last solve ended otherwise.</exception>
    public Plan ToPlan() =>
        (_answer ?? throw new InvalidOperationException("The last solve found no plan.")).ToPlan(_start, _problem.Step, _problem.Substeps);

    /// <summary>The guess that a solve with these arguments starts from, for other solvers to be compared on. It forgets the last solve.</summary>
    public Plan Guess(ReadOnlySpan<double> initialState, double start, double horizon, Plan? previous = null)
    {
        Pose(initialState, start, horizon);
        if (previous is null || !_guesses.Warm(_guess, start, previous))
        {
            _guesses.Cold(_guess);
        }

        return _guess.ToPlan(start, _problem.Step, _problem.Substeps);
    }

    private void Pose(ReadOnlySpan<double> initialState, double start, double horizon)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(initialState.Length, _problem.Layout.States);
        if (!(horizon > 0 && double.IsFinite(start + horizon)))
        {
            throw new ArgumentOutOfRangeException(nameof(horizon), horizon, "The horizon must be positive, and it and the start finite.");
        }

        (_start, _horizon, _answer, _nearestDistance, _problem.Iterations) = (start, horizon, null, double.PositiveInfinity, 0);
        _problem.Pose(horizon, _problem.Design.Distance(initialState));
        _solution.Begin(initialState);
        initialState.CopyTo(_guess.States);
    }

    /// <summary>Says why the model is not finite at the start, if it is so under both the local controller's input and the reference.</summary>
    private string? NonFiniteStart()
    {
        LocalDesign design = _problem.Design;
        Span<double> x = _guess.State(0), u = _guess.Input(0), rate = _guess.State(1);
        design.Input(x, u);
        if (IsFiniteUnder(x, u, rate) || IsFiniteUnder(x, design.Problem.InputRef, rate))
        {
            return null;
        }

        return design.Problem.Model.ExplainNonFinite(x, design.Problem.InputRef) ?? "The state is not finite, or too large to square.";
    }

    private bool IsFiniteUnder(ReadOnlySpan<double> x, ReadOnlySpan<double> u, Span<double> rate)
    {
        _problem.Design.Problem.Model.Evaluate(x, u, rate);
        return Control.Models.Dense.IsFinite(rate) && double.IsFinite(_problem.Scaling.Cost);
    }

    private bool Optimise()
    {
        if (_problem.Options.ActiveSetFirst && _activeSet.Run(_guess))
        {
            return true;
        }

        _guess.ClearMultipliers();
        return _interiorPoint.Optimise(_guess, FarPush);
    }

    /// <summary>Turns the guess into a feasible plan and optimises from there, or notes how near it came.</summary>
    private bool Restore()
    {
        double distance = _restoration.Run(_guess, _horizon);
        if (distance < _nearestDistance)
        {
            _nearestDistance = distance;
            _guess.CopyTo(_nearest);
        }

        return distance <= _problem.Terminal.Radius && (_interiorPoint.Optimise(_guess, NearPush) || Optimise());
    }

    private OcpResult Success()
    {
        _answer = _solution.Trajectory;
        string? caveat = _solution.IsRollout ? null
            : "The plant is so unstable over this horizon that rounding errors alone keep the plan's inputs from reaching the terminal set. Shorten mpc.horizon.";
        return new(OcpStatus.Optimal, _problem.Values.Cost, _problem.Iterations, _problem.Design.Distance(_answer.State(_answer.Intervals)), caveat);
    }

    private OcpResult Verdict()
    {
        double radius = _problem.Terminal.Radius;
        if (_nearestDistance <= radius || double.IsInfinity(_nearestDistance))
        {
            return Failure(OcpStatus.NotConverged, _nearestDistance <= radius
                ? "A plan that reaches the terminal set exists, but the search for the cheapest did not converge."
                : "The search found neither a plan that reaches the terminal set nor one that comes nearest to it.");
        }

        _answer = _nearest;
        string detail = string.Create(CultureInfo.InvariantCulture, $"The best plan found ends {_nearestDistance:G6} from the reference in the P_f norm, and epsilon_f is {radius:G6}.");
        return new(OcpStatus.Infeasible, double.NaN, _problem.Iterations, _nearestDistance, detail);
    }

    private OcpResult Failure(OcpStatus status, string detail) => new(status, double.NaN, _problem.Iterations, double.NaN, detail);
}
