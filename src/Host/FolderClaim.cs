using Etmpc.Control;

namespace Etmpc.Host;

/// <summary>A folder that does not exist yet, and that no other run started at the same time will choose.</summary>
internal sealed class FolderClaim : IDisposable
{
    private readonly FileStream marker;

    private FolderClaim(string folder, FileStream marker) => (Folder, this.marker) = (folder, marker);

    public string Folder { get; }

    /// <summary>Claims the first of the candidates that is free.</summary>
    public static FolderClaim First(IEnumerable<string> candidates)
    {
        foreach (var folder in candidates.Where(candidate => !Path.Exists(candidate)))
        {
            var parent = Path.GetDirectoryName(folder) ?? "";
            var path = Path.Combine(parent, $".{Path.GetFileName(folder)}.claim");
            try
            {
                Directory.CreateDirectory(parent);
                var marker = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
                if (!Path.Exists(folder))
                {
                    return new(folder, marker);
                }

                marker.Dispose();
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
            {
                if (!Path.Exists(path) && !Path.Exists(folder))
                {
                    throw new InputException($"the results cannot be written to {parent}: {fault.Message} Choose a folder with --out.", inner: fault);
                }
            }
        }

        throw new InputException("there is no free name for the results. Choose a folder with --out.");
    }

    public void Dispose() => marker.Dispose();
}
