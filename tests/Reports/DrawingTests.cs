using System.Xml.Linq;
using CsCheck;
using Etmpc.Reports.Drawing;

namespace Etmpc.Reports.Tests;

public sealed class DrawingTests
{
    [Fact]
    public void Any_range_gets_a_few_distinct_ticks_and_holds_its_data() =>
        Gen.Select(Gen.Double[-10, 10], Gen.Int[-40, 40], Gen.Double[-14, 6], Gen.Bool, Gen.Bool).Array[2000].Sample(
            cases => Assert.All(cases, drawn =>
            {
                var (mantissa, exponent, spread, logarithmic, fromZero) = drawn;
                var low = (logarithmic ? Math.Abs(mantissa) + 0.1 : mantissa) * Math.Pow(10, exponent);
                var high = low + Math.Abs(low) * Math.Pow(10, spread);
                var axis = new Axis("") { Logarithmic = logarithmic, FromZero = fromZero };
                axis.Include(low);
                axis.Include(high);
                axis.Place(0, 230);

                var ticks = axis.Ticks(34);

                Assert.InRange(ticks.Count, 2, 12);
                Assert.Distinct(ticks.Select(tick => tick.Label));
                Assert.All(ticks.Select(tick => tick.Value).Append(low).Append(high), value => Assert.InRange(axis.Pixel(value), -0.01, 230.01));
            }),
            seed: "0000000000a1",
            iter: 1);

    [Fact]
    public void A_long_curve_is_thinned_but_keeps_its_spike()
    {
        var points = new Points();
        for (var i = 0; i < 200_000; i++)
        {
            points.Add(i, i == 123_457 ? 100 : i % 7);
        }

        var plot = new Plot(new("x"), new("y")).Add(new Curve(points, Pen.Main));
        var svg = XDocument.Parse(Figure.Of("spike", "", "", [plot]).Svg);

        var line = svg.Descendants().Single(element => element.Attribute("stroke")?.Value == Pen.Blue).Attribute("d").Value;
        Assert.InRange(line.Count(letter => letter == 'L'), 500, 4000);
        Assert.Contains(FormattableString.Invariant($" {Math.Round(plot.Y.Pixel(100), 1)}L"), line);
    }

    [Theory]
    [InlineData(0, "0")]
    [InlineData(3.11449, "3.114")]
    [InlineData(-0.00125, "−0.00125")]
    [InlineData(120000.4, "120000")]
    [InlineData(8.3e-4, "8.3×10<sup>−4</sup>")]
    [InlineData(1e-9, "1×10<sup>−9</sup>")]
    [InlineData(double.NaN, "–")]
    public void Numbers_are_short(double value, string html) => Assert.Equal(html, Markup.Html(Quantity.Number(value)));

    [Fact]
    public void A_long_name_keeps_both_ends()
    {
        var fitted = Markup.Fit("temperature_of_the_second_tank_17", 13, 100);

        Assert.Matches("^temp.*….*_17$", fitted);
        Assert.InRange(Markup.Width(fitted, 13), 80, 100);
    }
}
