using BenchmarkDotNet.Attributes;
using Etmpc.Benchmarks.Problems;

namespace Etmpc.Benchmarks.Micro;

/// <summary>Our solver alone on each built-in plant, with what it allocates.</summary>
[MemoryDiagnoser]
public class SolverBenchmarks
{
    private Instance _cold = null!, _warm = null!;

    public static IEnumerable<string> Plants => ["paper", .. Subject.OtherPlants];

    [ParamsSource(nameof(Plants))]
    public string Plant { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        var subject = new Subject(Plant);
        _cold = subject.Cold();
        _warm = subject.Warm(_cold, shrink: true);
    }

    [Benchmark]
    public double Cold() => _cold.Solve().Cost;

    [Benchmark]
    public double Warm() => _warm.Solve().Cost;
}
