namespace Etmpc.Host.Tests;

public class DesignCommandTests
{
    [Fact]
    public async Task The_papers_constants_are_printed_with_the_point_that_refutes_one()
    {
        var text = (await Invocation.Of("design", "paper")).Expect(0).Out;

        Assert.Matches(@"u +-1\.80425 +-1\.80425", text);
        Assert.Matches(@"lipschitz +0\.53 +given +refuted", text);
        Assert.Matches(@"do not apply:\s+- L_f = 0\.53 is false.* at x1 = ", text);
    }

    [Fact]
    public async Task Json_has_the_constants_and_their_evidence()
    {
        var json = (await Invocation.Of("design", "certified", "--set", "design.lipschitz=auto", "--json")).Expect(0).Json;
        double Number(string name) => json.GetProperty(name).GetDouble();
        string Status(string name) => json.GetProperty("evidence").GetProperty(name).GetProperty("status").GetString();

        Assert.Equal(-1.804248, json.GetProperty("K")[0][1].GetDouble(), 1e-6);
        Assert.Equal(0.0313827, json.GetProperty("P")[1][0].GetDouble(), 1e-7);
        Assert.InRange(Number("lipschitz"), 2.205895, 1.01 * 2.205895);
        Assert.Equal(Number("epsilon") * Number("lambda_min") / 4, Number("w_hat"), 1e-15);
        Assert.Equal(Math.Min(Number("w_hat"), Number("w_tilde")), Number("w_max"));
        Assert.Equal(Number("first_t_star") / 0.8, Number("time_bound"), 1e-12);
        Assert.InRange(Number("delay_margin"), 1e-3, Number("time_bound"));
        Assert.Equal(("given", "proved"), (Status("epsilon_f"), Status("lipschitz")));
        Assert.True(json.GetProperty("theorems_apply").GetBoolean());
    }

    [Fact]
    public async Task With_no_first_plan_it_prints_what_it_has_and_exits_3()
    {
        var json = (await Invocation.Of("design", "certified", "--set", "plant.initial=[3,0]", "--json")).Expect(3).Json;

        Assert.Equal(0.09, json.GetProperty("epsilon").GetDouble());
        Assert.Equal(System.Text.Json.JsonValueKind.Null, json.GetProperty("time_bound").ValueKind);
        Assert.False(json.GetProperty("theorems_apply").GetBoolean());
    }
}
