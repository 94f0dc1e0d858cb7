using Etmpc.Control;
using Etmpc.Control.Equations;
using Etmpc.Control.Models;
using Etmpc.Experiments.Running;
using Etmpc.Experiments.Scenarios;

namespace Etmpc.Host.Tests;

/// <summary>What the manual says of the library, beyond the example project.</summary>
public class LibraryTests
{
    [Fact]
    public void Overrides_and_records_change_a_scenario_alike()
    {
        Scenario slow = Scenario.Load("certified", "network.delay=0.01");
        Scenario longer = slow.With("duration=20") with { Seed = 7 };

        Assert.Equal(Scenario.Load("certified", "network.delay=0.01", "duration=20", "seed=7"), longer);
    }

    [Fact]
    public void A_model_defined_in_code_has_the_equations_of_the_manual()
    {
        Model pendulum = Model.Define(["theta", "omega"], ["torque"], (x, u) => [x[1], 19.62 * Expr.Sin(x[0]) + 4 * u[0]]);
        var slope = new double[2];

        pendulum.Evaluate([0.3, 2], [0.5], slope);

        Assert.Equal(2, slope[0]);
        Assert.Equal((9.81 * 0.5 * Math.Sin(0.3) + 0.5) / 0.25, slope[1], 1e-12);
    }

    [Fact]
    public void A_scenario_made_in_code_is_checked_like_a_file()
    {
        var good = Scenario.Load("paper");
        var loop = good.Loops[0];
        (string Key, Scenario Scenario)[] bad =
        [
            ("duration", good with { Duration = -1 }),
            ("plant.initial", good with { Loops = [loop with { Initial = [1, 2, 3] }] }),
            ("trigger.gamma", good with { Loops = [loop with { Trigger = new() { Gamma = 0 } }] }),
            ("trigger.kind", good with { Loops = [loop with { Trigger = new() { Kind = "unregistered" } }] }),
            ("mpc.intervals", good with { Loops = [loop with { Mpc = loop.Mpc with { Intervals = 0 } }] }),
            ("loop", good with { Loops = [] }),
        ];

        Assert.All(bad, entry => Assert.EndsWith(entry.Key, Assert.ThrowsAny<InputException>(() => Experiment.Prepare(entry.Scenario)).Key, StringComparison.Ordinal));
    }
}
