using Etmpc.Control.Design;

namespace Etmpc.Control.Tests.Design;

public class CertificateTests
{
    [Fact]
    public void The_papers_plant_gets_its_true_constants()
    {
        Certificate certificate = Paper(null, null, null);

        Assert.InRange(certificate.Epsilon.Value, 0.15, 0.156625);
        Assert.InRange(certificate.Lipschitz.Value, 2.205895, 1.01 * 2.205895);
        Assert.InRange(certificate.EpsilonF.Value, 0.7 * certificate.Epsilon.Value, 0.75 * certificate.Epsilon.Value);
        Assert.All([certificate.Epsilon, certificate.EpsilonF, certificate.Lipschitz], constant => Assert.Equal((false, Evidence.Proved), (constant.Given, constant.Evidence)));
        Assert.Null(certificate.Region);
    }

    [Theory]
    [InlineData(2.206, true, "for all states")]
    [InlineData(2.205896, true, "for all states")]
    [InlineData(2.205894, false, "2.205895")]
    [InlineData(0.53, false, "is 2.205895 at x1 = 0, x2 = 0, u = ")]
    public void A_given_Lipschitz_constant_is_checked(double value, bool holds, string detail) => AssertChecked(Paper(0.09, 0.08, value).Lipschitz, value, holds, detail);

    [Theory]
    [InlineData(0.09, true, "hold on all")]
    [InlineData(0.1566, true, "hold on all")]
    [InlineData(0.15663, false, "Lemma 1's inequality fails at x1 = ")]
    [InlineData(0.27, false, "up to 0.26321")]
    public void A_given_epsilon_is_checked(double value, bool holds, string detail) => AssertChecked(Paper(value, 0.08, 2.206).Epsilon, value, holds, detail);

    [Theory]
    [InlineData("cart-spring", 2.62)]
    [InlineData("van-der-pol", 4.92)]
    [InlineData("reactor", 5.08)]
    [InlineData("cart-pole", 33.3)]
    public void The_other_plants_are_proved(string name, double lipschitz)
    {
        Certificate certificate = Compute(Examples.Get(name));

        Assert.Equal((Evidence.Proved, Evidence.Proved), (certificate.Epsilon.Evidence, certificate.Lipschitz.Evidence));
        Assert.InRange(certificate.Lipschitz.Value, 0.998 * lipschitz, 1.01 * lipschitz);
    }

    [Theory]
    [InlineData("paper")]
    [InlineData("reactor")]
    [InlineData("chain")]
    public void Storing_the_computed_constants_repeats_the_verdicts(string name)
    {
        Example example = Examples.Get(name) with { RegionMin = null, RegionMax = null };
        Certificate first = Compute(example);

        Certificate second = Certificate.For(example.Design, example.Start, first.Epsilon.Value, first.EpsilonF.Value, first.Lipschitz.Value, first.Region);

        Assert.Equal(first.Epsilon with { Given = true }, second.Epsilon);
        Assert.Equal(first.Lipschitz with { Given = true }, second.Lipschitz);
        Assert.Equal(first.Region?.Min.ToArray(), second.Region?.Min.ToArray());
        Assert.True(first.Region?.Contains(example.Start) ?? true);
    }

    [Fact]
    public void Without_effort_the_constants_are_only_sampled()
    {
        Certificate certificate = Compute(Examples.Get("van-der-pol"), effort: 1e-6);

        Assert.Equal((Evidence.Sampled, Evidence.Sampled), (certificate.Epsilon.Evidence, certificate.Lipschitz.Evidence));
        Assert.Equal(4.93, certificate.Lipschitz.Value);
    }

    [Theory]
    [InlineData("a = u", 0)]
    [InlineData("a = u + 3*sin(a)", 3)]
    [InlineData("a = u + 3*sin(a) + 4*cos(a) - 4", 5)]
    [InlineData("a = u - 2*tanh(3*a)", 6)]
    [InlineData("a = u + min(2*a, 1)", 2)]
    public void A_slope_that_is_bounded_everywhere_needs_no_region(string dynamics, double slope)
    {
        Certificate certificate = Scalar(dynamics);

        Assert.Null(certificate.Region);
        Assert.Equal(Evidence.Proved, certificate.Lipschitz.Evidence);
        Assert.InRange(certificate.Lipschitz.Value, slope, 1.01 * slope);
    }

    [Fact]
    public void A_region_is_widened_to_hold_the_terminal_set()
    {
        // P = 1 and K = −1, so the input bound makes Φ the interval from −1 to 1.
        Certificate certificate = Scalar("a = u - a^3", region: new Box([-0.1], [0.1]));

        Assert.InRange(certificate.Epsilon.Value, 0.999, 1);
        Assert.InRange(certificate.Lipschitz.Value, 2.99, 3.05);
        Assert.True(certificate.Region.Contains([-certificate.Epsilon.Value]));
    }

    [Fact]
    public void A_spike_that_no_sample_meets_is_found_by_the_proof()
    {
        const string Spiked = "a = u - a + 1e-4*exp(-((a - 7.123)/1e-5)^2)";

        Assert.Equal(Evidence.Refuted, Scalar(Spiked, new Box([-10], [10]), lipschitz: 2).Lipschitz.Evidence);
        Assert.InRange(Scalar(Spiked, new Box([-10], [10])).Lipschitz.Value, 9.577, 9.7);
    }

    [Theory]
    [InlineData("a = u - log(a + 2) + log(2)", "near a = -2")]
    [InlineData("a = u + a/(a - 2.3)", "near a = 2.3")]
    public void A_region_that_leaves_the_models_domain_is_explained_and_a_default_one_stays_inside(string dynamics, string expected)
    {
        var region = new Box([-4], [4]);

        Constant computed = Scalar(dynamics, region).Lipschitz;

        Assert.InRange(computed.Value, 0.1, 1e3);
        Assert.Equal(Evidence.Refuted, computed.Evidence);
        Assert.Contains(expected, computed.Detail);
        Assert.Equal(computed.Detail, Scalar(dynamics, region, lipschitz: 1e6).Lipschitz.Detail);
        Assert.Equal(Evidence.Proved, Scalar(dynamics, start: 2).Lipschitz.Evidence);
    }

    [Fact]
    public void A_computed_epsilon_keeps_clear_of_the_edge_of_the_domain_and_a_given_one_must()
    {
        LocalDesign tanks = LocalDesign.For(new(Examples.Parse("a = u - sqrt(a - b); b = sqrt(a - b) - sqrt(b)"), [2, 1], [1], [0], [2], [1, 1], [1]));

        Certificate certificate = Certificate.For(tanks, [1, 0.5], null, null, null, null);

        Assert.Equal((Evidence.Proved, Evidence.Proved), (certificate.Epsilon.Evidence, certificate.Lipschitz.Evidence));
        Assert.Equal("design.lipschitz", Assert.Throws<InputException>(() => Certificate.For(tanks, [1, 0.5], 5, null, null, null)).Key);
        Assert.Equal(Evidence.Refuted, Certificate.For(tanks, [1, 0.5], 5, null, 3, null).Lipschitz.Evidence);
    }

    [Fact]
    public void Computed_sets_keep_clear_of_a_pole_and_keep_their_room_on_the_other_sides()
    {
        // A chemostat, whose growth rate has a pole at b = −0.2. Lemma 1 alone lets Φ reach b = −0.19, where the slope is over 4,000.
        var model = Examples.Parse("a = (0.5*b/(0.2 + b) - u)*a; b = u*(4 - b) - a*b/(0.2 + b)");
        LocalDesign chemostat = LocalDesign.For(new(model, [1.9, 0.2], [0.25], [0], [0.6], [1, 1], [1]));

        Certificate certificate = Certificate.For(chemostat, [0.3, 3], null, null, null, null);

        Assert.Equal(Evidence.Proved, certificate.Lipschitz.Evidence);
        Assert.InRange(certificate.Region.Min[1], -0.17, 0);
        Assert.True(certificate.Region.Contains([0.2, 3.5]));
    }

    [Theory]
    [InlineData("a = u - 1 - sign(a - 1.5)", "Refuted")]
    [InlineData("a = u - sign(a)*a^2", "Sampled")]
    [InlineData("a = u - 1 - sign(a - 9)", "Proved")]
    [InlineData("a = u - a*abs(a)", "Proved")]
    public void A_jump_is_never_proved_away(string dynamics, string evidence)
    {
        Certificate certificate = Scalar(dynamics, new Box([-2], [2]));

        Assert.Equal(evidence, certificate.Lipschitz.Evidence.ToString());
        Assert.Single(certificate.Notes);
    }

    [Fact]
    public void A_kink_that_breaks_the_lemma_at_every_radius_can_still_be_run() => Assert.Equal(Evidence.Refuted, Scalar("a = u + abs(a)").Epsilon.Evidence);

    [Theory]
    [InlineData(null, 0.2, null, "design.epsilon_f", "Lemma 1's inequality holds only up to 0.1566")]
    [InlineData(0.08, 0.08, null, "design.epsilon_f", "below epsilon")]
    [InlineData(-1.0, null, null, "design.epsilon", "positive")]
    [InlineData(null, null, double.NaN, "design.lipschitz", "positive")]
    public void Constants_that_cannot_work_are_refused(double? epsilon, double? epsilonF, double? lipschitz, string key, string expected)
    {
        InputException fault = Assert.Throws<InputException>(() => Paper(epsilon, epsilonF, lipschitz));

        Assert.Equal(key, fault.Key);
        Assert.Contains(expected, fault.Message);
    }

    [Fact]
    public void Epsilon_fits_between_a_large_epsilon_f_and_the_limit() => Assert.InRange(Paper(null, 0.155, null).Epsilon.Value, 0.1551, 0.156625);

    private static void AssertChecked(Constant constant, double value, bool holds, string detail)
    {
        Assert.Equal((value, true, holds ? Evidence.Proved : Evidence.Refuted), (constant.Value, constant.Given, constant.Evidence));
        Assert.Contains(detail, constant.Detail);
    }

    private static Certificate Paper(double? epsilon, double? epsilonF, double? lipschitz) =>
        Certificate.For(Examples.Get("paper").Design, [2.5, 0], epsilon, epsilonF, lipschitz, null);

    private static Certificate Compute(Example example, double effort = 1) =>
        Certificate.For(example.Design, example.Start, null, example.EpsilonF, null, Box.Of(example.Problem.Model, example.RegionMin, example.RegionMax), effort);

    private static Certificate Scalar(string dynamics, Box region = null, double? lipschitz = null, double start = 1) =>
        Certificate.For(LocalDesign.For(Examples.Plain(Examples.Parse(dynamics))), [start], null, null, lipschitz, region);
}
