using System.ComponentModel;
using System.Diagnostics;

namespace Etmpc.Benchmarks.Timing;

/// <summary>A program that has run to its end.</summary>
/// <param name="Seconds">From its start to its exit.</param>
/// <param name="PeakBytes">Its peak working set, as last seen within about 10 ms of its exit.</param>
/// <param name="Output">Its standard output.</param>
internal sealed record Child(double Seconds, long PeakBytes, string Output)
{
    /// <summary>Runs a program that was built beside this one: etmpc, BareActorSystem or Etmpc.Benchmarks.</summary>
    /// <exception cref="InvalidOperationException">Its exit status was not zero.</exception>
    public static Child Run(string program, params string[] arguments)
    {
        // A run writes its results under the current folder.
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("etmpc-benchmark-");
        try
        {
            return Run(new ProcessStartInfo(PathOf(program), arguments) { WorkingDirectory = scratch.FullName, RedirectStandardOutput = true, RedirectStandardError = true });
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    public static string PathOf(string program)
    {
        // Only etmpc's own output folder has its dependencies precompiled, as they are in the installed tool.
        var beside = new DirectoryInfo(AppContext.BaseDirectory);
        string folder = program == "etmpc" ? Path.Combine(beside.FullName, "..", "..", "Etmpc.Host", beside.Name) : beside.FullName;
        return Path.Combine(folder, OperatingSystem.IsWindows() ? program + ".exe" : program);
    }

    private static Child Run(ProcessStartInfo start)
    {
        long began = Stopwatch.GetTimestamp(), peak = 0;
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        while (!process.WaitForExit(10))
        {
            peak = Math.Max(peak, Peak(process));
        }

        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        return process.ExitCode == 0
            ? new Child(seconds, peak, output.Result)
            : throw new InvalidOperationException($"'{start.FileName} {string.Join(' ', start.ArgumentList)}' exited with {process.ExitCode}: {error.Result}");
    }

    private static long Peak(Process process)
    {
        try
        {
            process.Refresh();

            // macOS reports no peak.
            return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
        }
        catch (Exception gone) when (gone is InvalidOperationException or Win32Exception)
        {
            return 0;
        }
    }
}
