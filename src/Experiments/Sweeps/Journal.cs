using Microsoft.Win32.SafeHandles;

namespace Etmpc.Experiments.Sweeps;

/// <summary>
/// The runs that are done, a line each in the order in which they ended. A line is handed to the system whole, so a
/// killed process loses at most the runs that were going on. A torn or damaged line counts as not done.
/// </summary>
internal sealed class Journal : IDisposable
{
    private readonly SafeFileHandle _file;
    private readonly long[] _starts;
    private readonly int[] _lengths;
    private long _end;

    /// <param name="file">Closed with the journal.</param>
    /// <param name="runs">How many are planned.</param>
    public Journal(SafeFileHandle file, int runs)
    {
        (_file, _starts, _lengths) = (file, new long[runs], new int[runs]);
        try
        {
            Index();
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public int Count { get; private set; }

    public bool Has(int run) => _lengths[run] > 0;

    /// <summary>Adds a run's line, over a torn last line if there is one.</summary>
    public void Add(int run, byte[] line)
    {
        RandomAccess.Write(_file, line, _end);
        Note(run, line.Length);
    }

    /// <summary>The rows in the order of their numbers, read as they are asked for.</summary>
    public IEnumerable<SweepRow> Rows()
    {
        byte[] buffer = new byte[_lengths.Max()];
        for (int run = 0; run < _lengths.Length; run++)
        {
            if (Has(run))
            {
                yield return RowLine.Read(buffer.AsMemory(0, RandomAccess.Read(_file, buffer.AsSpan(0, _lengths[run]), _starts[run])));
            }
        }
    }

    public void Dispose() => _file.Dispose();

    private void Index()
    {
        byte[] buffer = new byte[1 << 16];
        while (true)
        {
            ReadOnlySpan<byte> rest = buffer.AsSpan(0, RandomAccess.Read(_file, buffer, _end));
            int read = rest.Length;
            for (int length; (length = rest.IndexOf((byte)'\n') + 1) > 0; rest = rest[length..])
            {
                Note(RowLine.Run(rest[..length]), length);
            }

            if (rest.Length == buffer.Length)
            {
                buffer = new byte[2 * buffer.Length];
            }
            else if (rest.Length == read)
            {
                return;
            }
        }
    }

    private void Note(int? number, int length)
    {
        if (number is >= 0 and { } run && run < _lengths.Length && !Has(run))
        {
            (_starts[run], _lengths[run]) = (_end, length);
            Count++;
        }

        _end += length;
    }
}
