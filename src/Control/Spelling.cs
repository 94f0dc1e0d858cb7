namespace Etmpc.Control;

/// <summary>Finds what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    private const int LongestName = 100;

    /// <summary>The known name nearest to <paramref name="typed"/>, or null if none is near. The earlier wins a tie.</summary>
    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        if (typed.Length > LongestName)
        {
            return null;
        }

        string? nearest = null;
        int least = int.MaxValue;
        foreach (string name in known)
        {
            int longer = Math.Max(name.Length, typed.Length);
            int allowed = Math.Min((longer + 1) / 3, 3);
            if (Math.Abs(name.Length - typed.Length) > allowed)
            {
                continue;
            }

            int distance = Distance(typed.ToUpperInvariant(), name.ToUpperInvariant());
            if (distance <= allowed && distance < least)
            {
                (nearest, least) = (name, distance);
            }
        }

        return nearest;
    }

    /// <summary>Damerau's distance in its restricted form: insertions, deletions, substitutions and swaps of neighbours.</summary>
    private static int Distance(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                int best = Math.Min(Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1, edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                edits[i, j] = swapped ? Math.Min(best, edits[i - 2, j - 2] + 1) : best;
            }
        }

        return edits[a.Length, b.Length];
    }
}
