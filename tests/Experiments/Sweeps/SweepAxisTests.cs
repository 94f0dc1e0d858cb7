using Etmpc.Control;
using Etmpc.Experiments.Scenarios;
using Etmpc.Experiments.Sweeps;

namespace Etmpc.Experiments.Tests.Sweeps;

public class SweepAxisTests
{
    [Theory]
    [InlineData("k=0.2, 0.5,1.0", "0.2|0.5|1.0")]
    [InlineData("k=[1,0],[2, 0]", "[1,0]|[2, 0]")]
    [InlineData("k=0.01,{kind=uniform,min=0,max=0.02}", "0.01|{kind=uniform,min=0,max=0.02}")]
    [InlineData("k=\"a,\\\"b\",'c,d',max(x,1)", "\"a,\\\"b\"|'c,d'|max(x,1)")]
    [InlineData("'k=../a.txt,C:/b.txt'", "../a.txt|C:/b.txt")]
    [InlineData("k=-1..2,9", "-1|0|1|2|9")]
    [InlineData("k=0.1..0.35:0.1", "0.1|0.2|0.3")]
    [InlineData("k=1..0:0.5", "1|0.5|0")]
    [InlineData("k=1e-5..1e-2:x10", "1e-05|0.0001|0.001|0.01")]
    public void Values_are_split_and_ranges_expanded(string text, string values) => Assert.Equal(values.Split('|'), SweepAxis.Parse(text).Values);

    [Theory]
    [InlineData("trigger.gamma", "KEY=A,B,C")]
    [InlineData("trigger.gamma=0.2,", "empty")]
    [InlineData("trigger.gamma=0.1:0.1:1", "FROM..TO:STEP")]
    [InlineData("trigger.gamma=0.1..1", "needs a step")]
    [InlineData("trigger.gamma=0..1:x2", "one sign")]
    [InlineData("trigger.gama=0.5", "Did you mean \"gamma\"")]
    [InlineData("trigger.gamma=0.5,2", "--vary trigger.gamma=2")]
    [InlineData("network.loss=0,1,0,2", "0.5, not 0,5")]
    [InlineData("plant.parameters.muu=1,2", "Did you mean \"mu\"")]
    [InlineData("seed=1..1e15", "limit of 250000")]
    [InlineData("seed=1..2000 duration=1..2000", "limit of 250000")]
    [InlineData("trigger.gamma=0.5 TRIGGER.Gamma=1", "varied twice")]
    public void A_sweep_that_cannot_be_meant_is_refused_before_it_runs(string axes, string advice) =>
        Assert.Contains(advice, Assert.ThrowsAny<InputException>(() => new Sweep(Scenario.Load("paper"), axes.Split(' ').Select(SweepAxis.Parse))).Message);

    [Theory]
    [InlineData(0, "at least one seed")]
    [InlineData(int.MaxValue, "the limit is 2000000")]
    public void The_number_of_seeds_is_bounded(int seeds, string advice) =>
        Assert.Contains(advice, Assert.Throws<InputException>(() => new Sweep(Scenario.Load("paper"), [new("trigger.gamma", "0.5", "1")], seeds)).Message);
}
