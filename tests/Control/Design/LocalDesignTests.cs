using System.Globalization;
using Etmpc.Control.Design;
using Etmpc.Control.Equations;
using Etmpc.Control.Models;

namespace Etmpc.Control.Tests.Design;

public class LocalDesignTests
{
    [Fact]
    public void The_papers_plant_has_the_known_gain_and_norm()
    {
        LocalDesign design = Examples.Get("paper").Design;

        Assert.All(design.K.ToArray(), gain => Assert.Equal(-1.804248, gain, 1e-6));
        Assert.Equal([0.0813827, 0.0313827, 0.0313827, 0.0813827], design.P.ToArray().Select(entry => Math.Round(entry, 7)));
        Assert.Equal(2, design.LambdaMin, 1e-12);
        Assert.Equal(Math.Sqrt(design.P[0] + (4 * design.P[1]) + (4 * design.P[3])), design.Norm([1, 2]), 1e-14);
    }

    [Fact]
    public void The_local_input_is_centred_on_the_reference_and_clipped()
    {
        LocalDesign design = Examples.Get("reactor").Design;
        var u = new double[2];

        design.Input(design.Problem.StateRef, u);
        Assert.Equal([300, 0.1], u);
        design.Input([0.8778, 324.5, 100], u);
        Assert.Equal(0.115, u[1]);
        Assert.Equal(0, design.Distance(design.Problem.StateRef));
        Assert.Equal(0.01 * 4, design.Problem.StageCost(design.Problem.StateRef, [302, 0.1]), 1e-15);
    }

    [Theory]
    [MemberData(nameof(Examples.All), MemberType = typeof(Examples))]
    public void The_Riccati_equation_is_solved(string name) => AssertSolved(Examples.Get(name).Design, 1e-11);

    [Fact]
    public void Fifty_states_are_no_harder() => AssertSolved(LocalDesign.For(Examples.Plain(Examples.Chain(25))), 1e-11);

    [Fact]
    public void Random_plants_are_solved_whatever_the_units_of_their_states()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            int n = random.Next(1, 7), m = random.Next(1, 3);
            double[] units = [.. Enumerable.Range(0, n).Select(_ => Math.Pow(10, random.Next(-4, 5)))];
            Expr Mix(IEnumerable<Expr> terms) => terms.Aggregate((Expr)0, (sum, term) => sum + (((2 * random.NextDouble()) - 1) * term));
            Model model = Model.Define(
                [.. Enumerable.Range(0, n).Select(i => $"x{i}")],
                [.. Enumerable.Range(0, m).Select(i => $"u{i}")],
                (x, u) => [.. units.Select(unit => unit * Mix([.. x.Select((state, j) => state / units[j]), .. u]))]);
            double[] weights = trial % 2 == 0 ? [.. units.Select(unit => 1 / (unit * unit))] : [.. units.Select(unit => 1 / unit)];

            AssertSolved(LocalDesign.For(new(model, [], [], Examples.Fill(m, -1), Examples.Fill(m, 1), weights, Examples.Fill(m, 1))), 1e-7);
        }
    }

    [Theory]
    [InlineData("a = -1e6*a + 1e6*u; b = 1e-2*b + a")]
    [InlineData("a = -1e-7*a; b = b + u + a")]
    [InlineData("a = -a")]
    [InlineData("a = b; b = c; c = d; d = u")]
    public void Stiff_slow_and_uncontrolled_stable_modes_are_accepted(string dynamics) =>
        AssertSolved(LocalDesign.For(Examples.Plain(Examples.Parse(dynamics))), 1e-7);

    [Theory]
    [InlineData("a = 2*a; b = -b + u", "eigenvalue 2, in 'a',")]
    [InlineData("a = u; b = u", "eigenvalue 0, in 'a', 'b',")]
    [InlineData("a = 0.3*u; b = 0.7*u; c = a - c", "eigenvalue 0, in 'a', 'b',")]
    [InlineData("a = 3*b; b = -3*a; c = a + u", "eigenvalue 0 ± 3i, in 'a', 'b',")]
    [InlineData("a = 0.1*a + 0.3*u; b = 0.1*b + 0.7*u", "eigenvalue 0.1, in 'a', 'b',")]
    [InlineData("x = u*cos(h); y = u*sin(h); h = u - h", "eigenvalue 0, in 'y',")]
    [InlineData("a = u^3", "eigenvalue 0, in 'a',")]
    public void An_unstabilisable_mode_is_named(string dynamics, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => LocalDesign.For(Examples.Plain(Examples.Parse(dynamics)))).Message);

    [Fact]
    public void A_rounded_reference_is_refused_with_one_that_is_accepted()
    {
        InputException fault = Assert.Throws<InputException>(() => LocalDesign.For(Examples.Reactor([0.878, 324.5, 0.659], [300, 0.1])));
        double[][] lists = [.. fault.Message.Split('[').Skip(1).Select(rest => rest[..rest.IndexOf(']')].Split(',').Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToArray())];

        Assert.Equal("plant.state_ref", fault.Key);
        Assert.Equal(324.5, lists[0][1], 0.05);
        AssertSolved(LocalDesign.For(Examples.Reactor(lists[0], lists[1])), 1e-11);
        AssertSolved(LocalDesign.For(Examples.Reactor(lists[2], [300, 0.1])), 1e-11);
    }

    [Theory]
    [InlineData("a = b; b = u - sin(a)", 3.14, "To keep the input, use state_ref = [3.14159265359, 0]")]
    [InlineData("a = b; b = u - sin(a)", 0.5, "To keep the state, use input_ref = [0.479425538604]")]
    [InlineData("a = 1 + a^2; b = u", 0, "None was found")]
    [InlineData("a = u - sqrt(a); b = -b", 0, "no finite derivative with respect to 'a'")]
    [InlineData("a = u - log(a); b = -b", -1, "the equation for 'a' gives NaN at a = -1, b = 0, u = 0, from log(-1)")]
    public void A_bad_reference_is_explained(string dynamics, double first, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => LocalDesign.For(Examples.Plain(Examples.Parse(dynamics), [first, 0]))).Message);

    [Fact]
    public void Rounding_does_not_spoil_an_equilibrium() =>
        AssertSolved(LocalDesign.For(Examples.Plain(Examples.Parse("a = b; b = u - 9.81*sin(a + pi)"))), 1e-11);

    [Theory]
    [InlineData(new[] { 1.0, 0 }, 1, 0, "cost.Q", "weight for 'b' is 0")]
    [InlineData(new[] { 1.0, 2, 2, 1 }, 1, 0, "cost.Q", "positive definite")]
    [InlineData(new[] { 1.0, 1, 1, 1 }, 1, 0, "cost.Q", "positive definite")]
    [InlineData(new[] { 1.0, 0.1, 0.2, 1 }, 1, 0, "cost.Q", "symmetric")]
    [InlineData(new[] { 1.0, 1, 1 }, 1, 0, "cost.Q", "2 by 2")]
    [InlineData(new[] { 1.0, 1 }, -1, 0, "cost.R", "positive definite")]
    [InlineData(new[] { 1.0, 1 }, 1, 1, "plant.input_ref", "strictly between")]
    public void Bad_weights_and_bounds_are_refused_with_their_keys(double[] q, double r, double inputRef, string key, string expected)
    {
        InputException fault = Assert.Throws<InputException>(() => new ControlProblem(Examples.Parse("a = b; b = u"), [], [inputRef], [-1], [1], q, [r]));

        Assert.Equal(key, fault.Key);
        Assert.Contains(expected, fault.Message);
    }

    /// <summary>Checks P(A + BK) + (A + BK)ᵀP + Q + KᵀRK = 0 and RK + BᵀP = 0, which with P ≻ 0 fix the solution.</summary>
    private static void AssertSolved(LocalDesign design, double tolerance)
    {
        ControlProblem problem = design.Problem;
        int n = problem.Model.StateCount, m = problem.Model.InputCount;
        double[] a = new double[n * n], b = new double[n * m];
        problem.Model.Linearise(problem.StateRef, problem.InputRef, a, b);
        var (p, k, r) = (Matrices.From(design.P, n, n), Matrices.From(design.K, m, n), Matrices.From(problem.R, m, m));
        var weight = Matrices.From(problem.Q, n, n) + (k.Transpose() * r * k);
        var drift = p * (Matrices.From(a, n, n) + (Matrices.From(b, n, m) * k));

        var residual = (drift + drift.Transpose() + weight).MapIndexed((i, j, entry) => entry / Math.Sqrt(weight[i, i] * weight[j, j]));
        Assert.InRange(residual.Enumerate().Max(Math.Abs), 0, tolerance);
        Assert.InRange(((r * k) + (Matrices.From(b, n, m).Transpose() * p)).FrobeniusNorm(), 0, tolerance * (r * k).FrobeniusNorm());
        Assert.True(p.Cholesky().Determinant > 0);
    }
}
