using Etmpc.Control.Design;
using Etmpc.Control.Equations;
using Etmpc.Control.Models;
using Etmpc.Control.Plans;

namespace Etmpc.Control.Tests.Plans;

public class PlanTests
{
    /// <summary>dx/dt = u with unit weights, for which P_f = 1.</summary>
    private static readonly LocalDesign Integrator = LocalDesign.For(new(Model.Define(["x"], ["u"], (_, u) => [u[0]]), [], [], [-9], [9], [1], [1]));

    private static readonly ControlProblem Decay = new(Model.Define(["x"], ["u"], (x, u) => [u[0] - x[0]]), [], [], [-9], [9], [2], [3]);

    [Fact]
    public void The_step_and_its_cost_are_of_fourth_order()
    {
        (double State, double Cost) Error(int substeps)
        {
            double[] x = [1];
            double cost = Rk4.StepWithCost(Decay, x, [0], 1, substeps);
            return (x[0] - Math.Exp(-1), cost - (1 - Math.Exp(-2)));
        }

        Assert.InRange(Error(16).State / Error(32).State, 15, 17);
        Assert.InRange(Error(16).Cost / Error(32).Cost, 15, 17);
    }

    [Fact]
    public void The_transition_matrix_is_the_derivative_of_the_step()
    {
        var model = Model.Define(["p", "v"], ["u"], (x, u) => [x[1], (u[0] * x[1]) - Expr.Sin(x[0])]);
        double[] x = [1, 0.5], transition = [1, 0, 0, 1];
        double[] After(double p, double v)
        {
            double[] state = [p, v];
            Rk4.Step(model, state, [0.3], 0.8, 4);
            return state;
        }

        Rk4.StepWithTransition(model, x, [0.3], 0.8, 4, transition, new double[Rk4.ScratchLength(model)]);

        Assert.Equal(After(1, 0.5), x);
        for (int i = 0; i < 2; i++)
        {
            Assert.Equal((After(1 + 1e-5, 0.5)[i] - After(1 - 1e-5, 0.5)[i]) / 2e-5, transition[2 * i], 1e-9);
            Assert.Equal((After(1, 0.5 + 1e-5)[i] - After(1, 0.5 - 1e-5)[i]) / 2e-5, transition[(2 * i) + 1], 1e-9);
        }
    }

    [Theory]
    [InlineData(9, 1)]
    [InlineData(10.3, 0.740818221)]
    [InlineData(10.75, 0.472366553 + 0.442398434)]
    [InlineData(99, 0.367879441 + 0.786938681)]
    public void The_state_between_nodes_follows_the_model_and_stops_at_the_ends(double time, double expected)
    {
        double[] x = [0];

        Plan.Rollout(Decay.Model, 10, 0.5, 8, [1], [0, 2]).StateAt(Decay.Model, time, x);

        Assert.Equal(expected, x[0], 1e-6);
    }

    [Theory]
    [InlineData(new[] { -1.0, -0.8, 1, -1 }, 0.5, 11.625)]
    [InlineData(new[] { 0, -4.0 }, 0.01, 11.4975)]
    [InlineData(new[] { 1.0 }, 3, 10)]
    public void Entry_is_the_first_time_inside_even_between_two_nodes_outside(double[] inputs, double radius, double expected) =>
        Assert.Equal(expected, Roll(inputs).FirstEntry(Integrator, radius).Value, 1e-10);

    [Theory]
    [InlineData(1 - 9e-7)]
    [InlineData(1 + 9e-7)]
    public void A_plan_that_ends_on_the_boundary_enters_exactly_at_its_end(double radius) => Assert.Equal(12, Roll([-0.5, -0.5]).FirstEntry(Integrator, radius));

    [Theory]
    [InlineData(-0.5)]
    [InlineData(double.NaN)]
    public void A_plan_that_stops_short_or_is_not_finite_never_enters(double input) => Assert.Null(Roll([-0.5, input]).FirstEntry(Integrator, 1 - 2e-6));

    [Fact]
    public void A_plan_needs_an_interval() => Assert.Throws<ArgumentException>(() => Roll([]));

    private static Plan Roll(double[] inputs) => Plan.Rollout(Integrator.Problem.Model, 10, 1, 1, [2], inputs);
}
