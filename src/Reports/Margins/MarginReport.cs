using Etmpc.Experiments.Margins;
using Etmpc.Reports.Drawing;
using Etmpc.Reports.Pages;
using static Etmpc.Reports.Drawing.Quantity;

namespace Etmpc.Reports.Margins;

/// <summary>The report of measured margins, beside what theory allows.</summary>
internal static class MarginReport
{
    /// <summary>How far theory's marker stands above the line of the values tried, in rows.</summary>
    private const double Lift = 0.24;

    public static void Draw(MarginResult result, string folder)
    {
        var page = new Page("margins", result.Scenario, $"{Count(result.Margins.Sum(margin => margin.Probes.Sum(probe => probe.Runs)), "run")} · {Count(result.Seeds, "seed")} for each signal");
        page.Table(
            "What each trigger tolerated",
            2,
            ["raised", "trigger", "theory", "premises", "measured", "first failure", "measured / theory"],
            [
                .. result.Margins.OrderBy(margin => margin.Quantity).Select(string[] (margin) =>
                [
                    margin.Key, margin.Trigger, Show(margin, margin.Theory), margin.Theory is null ? None : margin.Proved ? "met" : "not met",
                    margin.Measured is null ? "fails at 0" : (margin.FailsAt is null ? "≥ " : "") + Show(margin, margin.Measured),
                    margin.FailsAt is null ? "none found" : Show(margin, margin.FailsAt),
                    (margin is { FailsAt: null, Theory: > 0 } ? "≥ " : "") + Number(margin.Measured / margin.Theory, 3),
                ]),
            ]);
        page.Notes(result.Notes);
        page.Section("Margins");
        page.Figures(result.Margins.GroupBy(margin => margin.Quantity).Select(group => Search(group.Key, [.. group])));

        List<string> failures = [.. result.Margins.SelectMany(Failure)];
        if (failures.Count > 0)
        {
            page.Section("First failures");
            page.Notes(failures);
        }

        page.Save(folder);
    }

    private static string Show(Margin margin, double? value) => (margin.Quantity, value) switch
    {
        (MarginQuantity.Delay, _) => Seconds(value),
        (MarginQuantity.Loss, { } share) => Percent(share),
        _ => Number(value, 3),
    };

    private static IEnumerable<string> Failure(Margin margin) =>
        margin.Probes.Where(probe => probe.Failure is not null && probe.Value == margin.FailsAt).Take(1).Select(probe =>
            $"{margin.Trigger} at {margin.Key} = {Show(margin, probe.Value)}: {probe.Failure} To repeat it, set {string.Join(", ", probe.Overrides)}.");

    private static Figure? Search(MarginQuantity quantity, List<Margin> margins)
    {
        var (title, axis, scale) = quantity switch
        {
            MarginQuantity.Disturbance => ("Disturbance margin", new Axis($"size of the disturbance ({Markup.Norm})") { Logarithmic = true }, 1),
            MarginQuantity.Delay => ("Delay margin", new Axis("one-way delay (ms)") { Logarithmic = true }, 1000),
            _ => ("Loss margin", new Axis("messages lost (%)") { FromZero = true }, 100),
        };
        Points passed = new(), failed = new(), measured = new(), open = new(), proved = new(), unproved = new();
        foreach (var (row, margin) in margins.Index())
        {
            foreach (var probe in margin.Probes)
            {
                (probe.Failure is null ? passed : failed).Add(scale * probe.Value, row);
            }

            (margin.FailsAt is null ? open : measured).Add(scale * margin.Measured ?? double.NaN, row + Lift);
            (margin.Proved ? proved : unproved).Add(scale * margin.Theory ?? double.NaN, row - Lift);
        }

        var plot = new Plot(axis, new("") { Names = margins.ConvertAll(margin => margin.Trigger) })
            .Add(new Scatter(proved, Pen.Entry, "theory"))
            .Add(new Scatter(unproved, Pen.Entry with { Fill = Pen.White }, "theory, premises not met"))
            .Add(new Scatter(measured, new(Pen.Blue, 2, Marker: Marker.Triangle, Fill: Pen.Blue), "measured margin"))
            .Add(new Scatter(open, new(Pen.Blue, 1.3, Marker: Marker.Triangle, Fill: Pen.White), "end of the search"))
            .Add(new Scatter(passed, new(Pen.Blue, 1.2, Marker: Marker.Circle, Fill: Pen.White), "no run failed"))
            .Add(new Scatter(failed, Pen.Fault with { Colour = Pen.Orange }, "a run failed"));
        var caption = "Each value that the search tried. Further right is more tolerant." + (axis.Logarithmic ? " Zero is off the scale." : "");
        return plot.Marks.Count == 0 ? null : Figure.Of(quantity.Word() + "-margin", title, caption, [plot], plotHeight: 14 + 42 * margins.Count, wide: true);
    }
}
