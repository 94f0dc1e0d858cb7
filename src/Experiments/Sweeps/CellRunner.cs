using Etmpc.Experiments.Running;
using Etmpc.Experiments.Scenarios;

namespace Etmpc.Experiments.Sweeps;

/// <summary>Turns the numbers of runs into rows, one at a time. It prepares a cell once for all its seeds in a row.</summary>
/// <param name="laboratory">Where to run.</param>
/// <param name="seeds">The runs in each cell.</param>
/// <param name="firstSeed">The seed for a cell whose scenario cannot even be read.</param>
internal sealed class CellRunner(Laboratory laboratory, int seeds, long firstSeed)
{
    private Task<Experiment>? _experiment;
    private int _cell;
    private long _seed;

    public async Task<SweepRow> RunAsync(int run, Func<int, Scenario> scenarioOf, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        (int cell, int offset) = Math.DivRem(run, seeds);
        if (_experiment is null || cell != _cell)
        {
            (_cell, _seed) = (cell, firstSeed);
            _experiment = Variants.PrepareAsync(Read, cancellation);
        }

        try
        {
            Experiment experiment = await _experiment.ConfigureAwait(false);
            var (summary, _) = await laboratory.SummariseAsync(experiment.WithSeed(_seed + offset), cancellation).ConfigureAwait(false);
            return new() { Run = run, Seed = summary.Seed, Summary = summary };
        }
        catch (Exception fault) when (Variants.IsOwn(fault))
        {
            return new() { Run = run, Seed = _seed + offset, Error = Variants.Explain(fault) };
        }

        Scenario Read()
        {
            Scenario scenario = scenarioOf(cell);
            _seed = scenario.Seed;
            return scenario;
        }
    }
}
