using Etmpc.Control;
using Etmpc.Experiments.Results.Storage;
using Etmpc.Experiments.Scenarios;

namespace Etmpc.Experiments.Sweeps;

/// <summary>A sweep's folder, held by one process at a time for writing.</summary>
internal sealed class SweepStore : IDisposable
{
    private const string ScenarioFile = "scenario.toml";
    private const string LockFile = FolderContents.Prefix + "sweep";

    private readonly SweepGrid _grid;
    private readonly string _folder;
    private readonly FileStream _lock;
    private readonly Journal _journal;

    /// <exception cref="InputException">The folder holds another sweep or other files, is in use, or cannot be written to.</exception>
    public SweepStore(Sweep sweep, string folder)
    {
        (_grid, _folder) = (sweep.Grid, folder);
        _lock = Writing(Hold);
        try
        {
            if (!File.Exists(In(SweepFolder.MarkerFile)))
            {
                StagedFolder.Replace(folder, SweepFolder.MarkerFile, staging =>
                {
                    File.WriteAllText(Path.Combine(staging, ScenarioFile), sweep.Scenario.ToToml());
                    JsonFile.Write(Path.Combine(staging, SweepFolder.MarkerFile), _grid.Write);
                });
            }
            else if (Difference(sweep, folder) is { } difference)
            {
                throw new InputException($"The folder {folder} holds a different sweep: {difference}. Nothing was changed. Choose another folder, or repeat that sweep's command to go on with it.");
            }

            // The journal is not among the folder's listed files, so no other command will replace a sweep.
            _journal = Writing(() => new Journal(File.OpenHandle(In(SweepFolder.JournalFile), FileMode.OpenOrCreate, FileAccess.ReadWrite), _grid.Runs));
        }
        catch
        {
            _lock.Dispose();
            throw;
        }
    }

    /// <summary>The runs that are done.</summary>
    public int Count => _journal.Count;

    /// <summary>How the sweep in a folder differs from this one; null if it is the same.</summary>
    public static string? Difference(Sweep sweep, string folder)
    {
        SweepGrid stored = SweepFolder.ReadGrid(folder), grid = sweep.Grid;
        string path = Path.Combine(folder, ScenarioFile);

        // The stored text is read and written again, because a later version may write more keys.
        string before = Scenario.Parse(StoredFile.Read(path, () => File.ReadAllText(path))).ToToml(), now = sweep.Scenario.ToToml();
        return !stored.Axes.Select(axis => axis.Key).SequenceEqual(grid.Axes.Select(axis => axis.Key))
                ? $"it varies {(stored.Axes.Count == 0 ? "only the seed" : string.Join(", then ", stored.Axes.Select(axis => axis.Key)))}"
            : stored.Axes.Except(grid.Axes).FirstOrDefault() is { } other ? $"it has {other.Key}={Brief(string.Join(',', other.Values))}"
            : stored.Seeds != grid.Seeds ? $"its number of seeds is {stored.Seeds}, not {grid.Seeds}"
            : before != now ? before.Split('\n').Zip(now.Split('\n')).FirstOrDefault(line => line.First != line.Second) is ({ Length: > 0 } old, { Length: > 0 } fresh)
                ? $"its scenario has `{Brief(old)}` where this one has `{Brief(fresh)}`"
                : "its scenario has other keys"
            : stored.Files != grid.Files ? "a file that its values name has changed"
            : null;

        static string Brief(string text) => text.Length <= 60 ? text.TrimEnd() : text[..60] + "...";
    }

    public bool Has(int run) => _journal.Has(run);

    public void Add(int run, byte[] line) => StagedFolder.Explaining(_folder, () => _journal.Add(run, line));

    /// <summary>Writes the tables of the runs that are done, all or not at all, and gives their statistics.</summary>
    public SweepResult WriteTables()
    {
        SweepResult? result = null;
        StagedFolder.Amend(_folder, staging => result = SweepTables.Write(_grid, _journal.Rows(), staging));
        return result!;
    }

    public void Dispose()
    {
        _journal.Dispose();
        _lock.Dispose();
    }

    private string In(string name) => Path.Combine(_folder, name);

    /// <summary>The system frees the lock of a process that is killed.</summary>
    private FileStream Hold()
    {
        if (!File.Exists(In(SweepFolder.MarkerFile)))
        {
            StagedFolder.Check(_folder);
        }

        Directory.CreateDirectory(_folder);
        try
        {
            return new(In(LockFile), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException fault) when (StagedFolder.IsHeld(fault))
        {
            throw new InputException($"Another sweep is running in {_folder}. Wait for it to end, stop it, or choose another folder.", inner: fault);
        }
    }

    private T Writing<T>(Func<T> open)
        where T : class
    {
        T? opened = null;
        StagedFolder.Explaining(_folder, () => opened = open());
        return opened!;
    }
}
