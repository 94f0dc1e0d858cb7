using Etmpc.Experiments.Results;
using Etmpc.Reports.Drawing;

namespace Etmpc.Reports.Runs;

/// <summary>The traffic between nodes over time, for all loops together.</summary>
internal static class TrafficFigures
{
    private const int MostLinks = 4;
    private const int MostChannels = 12;
    private const int Instants = 1000;
    private const int Windows = 50;

    public static Figure?[] All(RunResult run)
    {
        var end = End(run);
        var links = Links(run, end);
        return links.Count == 0 ? [] : [Bytes(links, end), Delays(links), Rate(run, links, end), Queueing(links), Load(run.Summary.Network.Channels)];
    }

    /// <summary>The bytes sent between nodes up to each time, all links together.</summary>
    public static Points TotalBytes(RunResult run)
    {
        var end = End(run);
        return Cumulative(Links(run, end), end);
    }

    private static Figure Bytes(List<Link> links, double end)
    {
        var plot = new Plot(Axis.Time(), new("sent so far (kB)") { FromZero = true });
        for (var i = 0; i < links.Count; i++)
        {
            plot.Add(new Curve(Cumulative([links[i]], end), Pen.Series(i) with { Marker = Marker.None }, links[i].Name) { Steps = true });
        }

        return Figure.Of("bytes", "Bytes over time", "Headers and lost messages are included. The setup is counted at time zero.", [plot]);
    }

    private static Figure? Delays(List<Link> links)
    {
        var lost = new List<double>();
        links.ForEach(link => lost.AddRange(link.Lost));
        return OverTime(links, link => link.Delays, "delay (ms)", lost.Count > 0) is { } plot
            ? Figure.Of("delays", "Delay of each message", "From sending to arrival, after the setup.", [plot.Add(new Rug(lost, Pen.Fault, "lost"))])
            : null;
    }

    private static Figure? Queueing(List<Link> links) => OverTime(links, link => link.Waits, "queueing delay (ms)", evenIfZero: false) is { } plot
        ? Figure.Of("queueing", "Queueing delay of each message", "The part of the delay that was spent waiting for the channel.", [plot])
        : null;

    private static Plot? OverTime(List<Link> links, Func<Link, Points> values, string title, bool evenIfZero)
    {
        var plot = new Plot(new("time sent (s)") { FromZero = true, Padding = 0.02 }, new(title) { FromZero = true, Padding = 0.12 });
        for (var i = 0; i < links.Count; i++)
        {
            plot.Add(new Scatter(values(links[i]), Pen.Series(i) with { Width = 1.1, Fill = i == 0 ? Pen.Blue : "none" }, links[i].Name));
        }

        return evenIfZero || links.Exists(link => values(link).Y.Exists(value => value > 0)) ? plot : null;
    }

    private static Figure? Rate(RunResult run, List<Link> links, double end)
    {
        var channels = run.Summary.Network.Channels;
        if (channels.Count == 0 || end == 0)
        {
            return null;
        }

        // Links that share the one channel add up; otherwise each has its own.
        var (plot, window, peak) = (new Plot(Axis.Time(), new("offered (kbit/s)") { FromZero = true }), end / Windows, 0.0);
        List<List<Link>> groups = channels.Count == 1 ? [links] : links.ConvertAll(link => new List<Link> { link });
        for (var n = 0; n < groups.Count; n++)
        {
            var rate = new Points();
            for (var i = 0; i < Windows; i++)
            {
                var bytes = 0.0;
                for (var instant = i * Instants / Windows; instant < (i + 1) * Instants / Windows; instant++)
                {
                    groups[n].ForEach(link => bytes += link.Bytes[instant]);
                }

                peak = Math.Max(peak, rate.Add(i * window, bytes * 8 / 1e3 / window).Y[i]);
            }

            plot.Add(new Curve(rate.Add(end, rate.Y[^1]), Pen.Series(n) with { Marker = Marker.None }, groups[n].Count == 1 ? groups[n][0].Name : "all links") { Steps = true });
        }

        var capacity = channels.Count <= MostLinks && channels.All(channel => channel.Bandwidth == channels[0].Bandwidth) ? channels[0].Bandwidth / 1e3 : null;
        plot.Add(new Rule(capacity <= 10 * peak ? capacity : null, Pen.Moment with { Colour = Pen.Ink }, "bandwidth"));
        return Figure.Of("offered-traffic", "Traffic offered to the network", $"The mean over windows of {Quantity.Seconds(window)}, before a bus adds its own framing.", [plot]);
    }

    private static Figure? Load(IReadOnlyList<ChannelSummary> channels)
    {
        if (channels.Count == 0)
        {
            return null;
        }

        var shown = channels.OrderByDescending(channel => channel.Load).Take(MostChannels).ToList();
        var plot = new Plot(new("load (%)") { Min = 0, Max = 118, Padding = 0 }, new("") { Names = shown.ConvertAll(channel => channel.Name) })
            .Add(new Bars(shown.ConvertAll(channel => 100 * channel.Load), shown.ConvertAll(channel => Quantity.Percent(channel.Load))));
        var caption = "The share of the whole run for which each channel was transmitting.";
        return Figure.Of("channel-load", channels.Count > MostChannels ? "Load of the busiest channels" : "Channel load", caption, [plot], plotHeight: 20 + 28 * shown.Count);
    }

    private static Points Cumulative(List<Link> links, double end)
    {
        var (points, total) = (new Points(), 0.0);
        links.ForEach(link => total += link.SetupBytes);
        points.Add(0, total / 1e3);
        for (var i = 0; i < Instants; i++)
        {
            var before = total;
            foreach (var link in links)
            {
                total += link.Bytes[i];
            }

            if (total > before || i == Instants - 1)
            {
                points.Add(end * (i + 1) / Instants, total / 1e3);
            }
        }

        return points;
    }

    private static double End(RunResult run)
    {
        var end = 0.0;
        for (var loop = 0; loop < run.Trajectories.Count; loop++)
        {
            end = Math.Max(end, new LoopView(run, loop).End);
        }

        for (var i = 0; i < run.Messages.Count; i++)
        {
            end = run.Messages[i] is { Phase: not Phase.Setup } message ? Math.Max(end, message.Sent) : end;
        }

        return end;
    }

    /// <summary>The messages of each link. Where there are too many links to tell apart, they count as one.</summary>
    private static List<Link> Links(RunResult run, double end)
    {
        var summaries = run.Summary.Network.Links;
        List<Link> links = summaries.Count > MostLinks ? [new("all links")] : [.. summaries.Select(link => new Link($"{link.From} → {link.To}"))];
        for (var i = 0; i < run.Messages.Count && links.Count > 0; i++)
        {
            if (run.Messages[i] is { CrossesNetwork: true } message)
            {
                var index = links.Count - 1;
                while (index > 0 && (summaries[index].From != message.FromNode || summaries[index].To != message.ToNode))
                {
                    index--;
                }

                links[index].Add(message, end);
            }
        }

        return links;
    }

    private sealed class Link(string name)
    {
        public string Name => name;

        public double SetupBytes { get; private set; }

        /// <summary>The bytes sent in each of equal parts of the run.</summary>
        public double[] Bytes { get; } = new double[Instants];

        public Points Delays { get; } = new();

        public Points Waits { get; } = new();

        public List<double> Lost { get; } = [];

        public void Add(in MessageRow message, double end)
        {
            if (message.Phase == Phase.Setup)
            {
                SetupBytes += message.Bytes;
                return;
            }

            Bytes[Math.Clamp((int)(message.Sent / end * Instants), 0, Instants - 1)] += message.Bytes;
            if (message.Delay is { } delay)
            {
                Delays.Add(message.Sent, delay * 1e3);
                Waits.Add(message.Sent, message.Queued * 1e3);
            }
            else
            {
                Lost.Add(message.Sent);
            }
        }
    }
}
