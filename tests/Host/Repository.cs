namespace Etmpc.Host.Tests;

/// <summary>The files of the checkout that the tests were built from.</summary>
internal static class Repository
{
    public static string Root { get; } = Above(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Read(string path) => File.ReadAllText(Path.Combine(Root, path)).ReplaceLineEndings("\n");

    private static string Above(DirectoryInfo folder) => File.Exists(Path.Combine(folder.FullName, "Etmpc.Actors.sln")) ? folder.FullName : Above(folder.Parent);
}
