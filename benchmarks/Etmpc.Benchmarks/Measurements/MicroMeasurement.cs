using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace Etmpc.Benchmarks.Measurements;

/// <summary>Hands the command line to BenchmarkDotNet.</summary>
internal static class MicroMeasurement
{
    public static Command Create()
    {
        var command = new Command("micro", "BenchmarkDotNet's benchmarks. It takes that tool's options, such as --filter '*Cold*'.")
        {
            TreatUnmatchedTokensAsErrors = false,
        };
        command.SetAction(parsed =>
        {
            // In this process, because a generated project would build the whole product again.
            IConfig config = DefaultConfig.Instance
                .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault())
                .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "micro"));
            string[] options = parsed.UnmatchedTokens.Count > 0 ? [.. parsed.UnmatchedTokens] : ["--filter", "*"];
            return BenchmarkSwitcher.FromAssembly(typeof(MicroMeasurement).Assembly).Run(options, config)
                .Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
        });
        return command;
    }
}
