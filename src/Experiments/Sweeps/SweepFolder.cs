using Etmpc.Control;
using Etmpc.Experiments.Results.Storage;

namespace Etmpc.Experiments.Sweeps;

/// <summary>Reads a stored sweep, whether it is finished, stopped or still going on.</summary>
public static class SweepFolder
{
    /// <summary>The file that marks a folder as a sweep, and says which.</summary>
    internal const string MarkerFile = "sweep.json";

    internal const string JournalFile = "journal.log";

    /// <summary>Reads the statistics of the runs that are done.</summary>
    /// <exception cref="InputException">The folder holds no sweep, or one in a newer format.</exception>
    public static SweepResult Read(string folder)
    {
        SweepGrid grid = ReadGrid(folder);
        return StoredFile.Read(Path.Combine(folder, JournalFile), () => grid.Summarise(Rows(folder, grid)));
    }

    /// <summary>Reads the runs that are done, in the order of their numbers, one at a time.</summary>
    /// <exception cref="InputException">The folder holds no sweep, or one in a newer format.</exception>
    public static IEnumerable<SweepRow> ReadRows(string folder) => Rows(folder, ReadGrid(folder));

    internal static SweepGrid ReadGrid(string folder) => JsonFile.Read(Path.Combine(folder, MarkerFile), SweepGrid.Read);

    private static IEnumerable<SweepRow> Rows(string folder, SweepGrid grid)
    {
        string path = Path.Combine(folder, JournalFile);
        using Journal journal = StoredFile.Read(path, () => new Journal(File.OpenHandle(path, share: FileShare.ReadWrite), grid.Runs));
        foreach (SweepRow row in journal.Rows())
        {
            yield return row;
        }
    }
}
