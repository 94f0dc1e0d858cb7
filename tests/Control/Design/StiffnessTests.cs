using Etmpc.Control.Design;

namespace Etmpc.Control.Tests.Design;

public class StiffnessTests
{
    [Theory]
    [MemberData(nameof(Examples.All), MemberType = typeof(Examples))]
    public void Ordinary_plants_pass(string name)
    {
        Example example = Examples.Get(name);

        Assert.Null(Record.Exception(() => Stiffness.Check(example.Design, example.Start, example.Horizon, 100, 1)));
    }

    [Theory]
    [InlineData("a = b; b = 1000*(u - b)", "reference", 40)]
    [InlineData("a = 500*b; b = -500*a + u", "reference", 20)]
    [InlineData("a = u - 100*a^3; b = -b", "start", 12)]
    public void A_fast_mode_is_refused_with_the_substeps_that_will_do(string dynamics, string where, int substeps)
    {
        LocalDesign design = LocalDesign.For(Examples.Plain(Examples.Parse(dynamics)));

        InputException fault = Assert.Throws<InputException>(() => Stiffness.Check(design, [1, 0], 4, 100, 1));

        Assert.Equal("mpc.substeps", fault.Key);
        Assert.Contains($"at the {where}", fault.Message);
        Assert.Contains($"mpc.substeps = {substeps},", fault.Message);
        Stiffness.Check(design, [1, 0], 4, 100, substeps);
    }
}
