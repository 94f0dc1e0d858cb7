using System.CommandLine;
using Etmpc.Benchmarks.Measurements;

var root = new RootCommand("Measures etmpc against its targets. docs/performance.md explains each measurement.")
{
    MicroMeasurement.Create(),
};

return await root.Parse(args).InvokeAsync().ConfigureAwait(false);
