using Etmpc.Network.Randomness;

namespace Etmpc.Network.Tests.Randomness;

public class RandomStreamTests
{
    [Fact]
    public void A_stream_never_changes_because_stored_runs_depend_on_it()
    {
        var stream = new RandomStream(1, "link");
        Assert.Equal([18165477564222204097UL, 2513537196368624801UL], [stream.NextUInt64(), stream.NextUInt64()]);
    }

    [Fact]
    public void A_substream_does_not_depend_on_what_was_drawn()
    {
        var used = new RandomStream(1, "a");
        used.NextDouble();
        Assert.Equal(new RandomStream(1, "a")[7].NextUInt64(), used[7].NextUInt64());
    }

    [Fact]
    public void Neighbouring_seeds_names_and_indices_start_uniformly()
    {
        const int Count = 20_000;
        Func<int, Random>[] families = [i => new RandomStream(i, "a"), i => new RandomStream(1, $"loop {i}"), i => new RandomStream(1, "a")[i]];
        foreach (var family in families)
        {
            var draws = Enumerable.Range(0, Count + 1).Select(i => family(i).Next(10)).ToArray();
            var pairs = Enumerable.Range(0, Count).CountBy(i => (draws[i], draws[i + 1])).ToArray();
            Assert.Equal(100, pairs.Length);

            // Chi-squared with about 99 degrees of freedom is above 160 once in 10,000 times.
            Assert.InRange(pairs.Sum(pair => Math.Pow(pair.Value - Count / 100.0, 2) / (Count / 100.0)), 0, 160);
        }
    }

    [Fact]
    public void Integers_cover_their_range_and_bytes_fill_any_length()
    {
        var stream = new RandomStream(3, "range");
        Assert.Equal([-2, -1, 0, 1], Enumerable.Range(0, 200).Select(_ => stream.Next(-2, 2)).Distinct().Order());
        var bytes = new byte[11];
        stream.NextBytes(bytes);
        Assert.Contains(bytes[8..], value => value != 0);
    }
}
