using Etmpc.Control.Design;
using Etmpc.Control.Models;

namespace Etmpc.Control.Tests.Design;

/// <summary>A plant with all that its design needs.</summary>
internal sealed record Example(ControlProblem Problem, double[] Start, double[] RegionMin, double[] RegionMax, double? EpsilonF, double Horizon)
{
    public LocalDesign Design => LocalDesign.For(Problem);
}

internal static class Examples
{
    public static readonly string[] Names = ["paper", "cart-spring", "van-der-pol", "reactor", "cart-pole", "quadrotor", "chain"];

    public static TheoryData<string> All => [.. Names];

    /// <summary>A model from equations such as "p = v; v = u", whose left-hand sides name the states.</summary>
    public static Model Parse(string dynamics, string inputs = "u", string definitions = "")
    {
        KeyValuePair<string, string>[] equations = Pairs(dynamics);
        return Model.Parse([.. equations.Select(pair => pair.Key)], inputs.Split(' '), null, Pairs(definitions), equations);
    }

    /// <summary>Unit weights and inputs within ±1.</summary>
    public static ControlProblem Plain(Model model, double[] stateRef = null, double[] inputRef = null) =>
        new(model, stateRef, inputRef, Fill(model.InputCount, -1), Fill(model.InputCount, 1), Fill(model.StateCount, 1), Fill(model.InputCount, 1));

    public static double[] Fill(int count, double value) => [.. Enumerable.Repeat(value, count)];

    public static Example Get(string name) => name switch
    {
        "paper" => new(
            new(Parse("x1 = x2 + u*(mu + (1 - mu)*x1); x2 = x1 + u*(mu - 4*(1 - mu)*x2)", "u", "mu = 0.8"), [], [], [-2], [2], [0.1, 0.1], [0.05]),
            [2.693, 0], null, null, 0.08, 4),
        "cart-spring" => new(
            new(Parse("p = v; v = (-0.1*exp(-p)*p - 0.42*v + u)/1.25"), [], [], [-1.5], [1.5], [0.1, 0.1], [0.1]),
            [-1.2, -1], [-2, -2], [2, 2], 0.1, 6),
        "van-der-pol" => new(Plain(Parse("x1 = (1 - x2^2)*x1 - x2 + u; x2 = x1")), [0, 1], [-1.5, -1.5], [1.5, 1.5], 0.2, 4),
        "reactor" => new(Reactor([0.877825190292089, 324.4966085559445, 0.659], [300, 0.1]), [0.6, 310, 0.5], [0.5, 300, 0.4], [1, 335, 0.8], 0.05, 5),
        "cart-pole" => new(
            new(
                Parse(
                    "p = v; theta = omega; v = (-m*l*sin(theta)*omega^2 + m*g*cos(theta)*sin(theta) + F)/d;"
                    + "omega = (-m*l*cos(theta)*sin(theta)*omega^2 + F*cos(theta) + (M + m)*g*sin(theta))/(l*d)",
                    "F",
                    "d = M + m - m*cos(theta)^2; M = 1; m = 0.1; l = 0.8; g = 9.81"),
                [], [], [-15], [15], [10, 10, 0.1, 0.1], [0.05]),
            [0, 0.6, 0, 0], [-3, -1, -5, -5], [3, 1, 5, 5], 0.2, 2.5),
        "quadrotor" => new(
            new(
                Parse("y = vy; z = vz; phi = w; vy = -(a + b)*sin(phi)/0.5 - 0.1*vy; vz = (a + b)*cos(phi)/0.5 - 9.81 - 0.1*vz; w = 0.2*(a - b)/0.02", "a b"),
                [], [2.4525, 2.4525], [0, 0], [6, 6], [1, 1, 1, 0.1, 0.1, 0.1], [0.1, 0.1]),
            [1, -1, 0, 0, 0, 0], [-2, -2, -1, -3, -3, -5], [2, 2, 1, 3, 3, 5], null, 4),
        "chain" => new(Plain(Chain(10)), [0.5, .. Fill(19, 0)], Fill(20, -1), Fill(20, 1), null, 20),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    public static ControlProblem Reactor(double[] stateRef, double[] inputRef) => new(
        Parse(
            "c = 0.1*(1 - c)/(area*h) - rate; T = 0.1*(350 - T)/(area*h) + 5e4*rate/239 + 2*54.94*(Tc - T)/(0.219*239); h = (0.1 - F)/area",
            "Tc F",
            "area = pi*0.219^2; rate = 7.2e10*exp(-8750/T)*c"),
        stateRef, inputRef, [285, 0.085], [315, 0.115], [10, 0.01, 10], [0.01, 1000]);

    /// <summary>Masses between two walls, joined by hardening springs, with a force on each end.</summary>
    public static Model Chain(int masses)
    {
        string Position(int i) => i < 1 || i > masses ? "0" : $"p{i}";
        string Spring(int i) => $"s{i} = ({Position(i + 1)} - {Position(i)}) + 0.5*({Position(i + 1)} - {Position(i)})^3";
        string Mass(int i) => $"p{i} = v{i}; v{i} = s{i} - s{i - 1} - 0.2*v{i}{(i == 1 ? " + a" : i == masses ? " + b" : "")}";
        return Parse(string.Join(";", Enumerable.Range(1, masses).Select(Mass)), "a b", string.Join(";", Enumerable.Range(0, masses + 1).Select(Spring)));
    }

    private static KeyValuePair<string, string>[] Pairs(string text) =>
        [.. text.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries)).Select(sides => KeyValuePair.Create(sides[0], sides[1]))];
}
