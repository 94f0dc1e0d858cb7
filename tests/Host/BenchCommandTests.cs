namespace Etmpc.Host.Tests;

public class BenchCommandTests
{
    [Fact]
    public async Task Every_solve_of_every_timed_run_is_counted()
    {
        var json = (await Invocation.Of("bench", "paper", "--seconds", "0.01", "--json")).Expect(0).Json;
        var runs = json.GetProperty("run_count").GetInt32();

        Assert.InRange(runs, 3, int.MaxValue);
        Assert.Equal((runs, 9 * runs), (json.GetProperty("cold_solve_count").GetInt32(), json.GetProperty("warm_solve_count").GetInt32()));
        Assert.All(["cold_solve", "warm_solve"], name => Assert.InRange(json.GetProperty(name).GetDouble(), double.Epsilon, json.GetProperty("run").GetDouble()));
    }

    [Theory]
    [InlineData("0")]
    [InlineData("NaN")]
    [InlineData("soon")]
    public async Task A_time_that_is_none_is_refused(string seconds) =>
        Assert.Contains("--seconds", (await Invocation.Of("bench", "paper", "--seconds", seconds)).Expect(2).Error, StringComparison.Ordinal);
}
