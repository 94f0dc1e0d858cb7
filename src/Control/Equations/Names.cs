using System.Globalization;
using System.Text;

namespace Etmpc.Control.Equations;

/// <summary>What a name may be made of, and which spellings of it mean the same.</summary>
internal static class Names
{
    public const int MaxLength = 100;

    private const string GreekNames = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega";

    public static bool CanStart(Rune letter) => Rune.IsLetter(letter) || letter.Value == '_';

    public static bool CanContinue(Rune letter) =>
        CanStart(letter) || letter.Value is (>= '0' and <= '9') or (>= '₀' and <= '₉')
        || Rune.GetUnicodeCategory(letter) == UnicodeCategory.NonSpacingMark;

    public static bool IsValid(string name)
    {
        bool first = true;
        foreach (Rune letter in name.EnumerateRunes())
        {
            if (!(first ? CanStart(letter) : CanContinue(letter)))
            {
                return false;
            }

            first = false;
        }

        return name.Length is > 0 and <= MaxLength;
    }

    /// <summary>The name as a keyboard would type it: μ is mu, Ω is Omega, x₁ is x1, and an italic 𝑥 is x.</summary>
    public static string Plain(string name)
    {
        if (Ascii.IsValid(name))
        {
            return name;
        }

        string[] greek = GreekNames.Split(' ');
        var plain = new StringBuilder();
        foreach (Rune rune in name.EnumerateRunes())
        {
            int letter = Upright(rune.Value);
            plain.Append(letter switch
            {
                >= 'α' and <= 'ω' => greek[letter - 'α'],
                >= 'Α' and <= 'Ω' => char.ToUpperInvariant(greek[letter - 'Α'][0]) + greek[letter - 'Α'][1..],
                _ => char.ConvertFromUtf32(letter),
            });
        }

        return plain.ToString();
    }

    /// <summary>Undoes subscripts, variant shapes and the italic alphabets of Unicode's mathematical block.</summary>
    private static int Upright(int letter) => letter switch
    {
        >= '₀' and <= '₉' => '0' + letter - '₀',
        >= 0x1D434 and <= 0x1D44D => 'A' + letter - 0x1D434,
        >= 0x1D44E and <= 0x1D467 => 'a' + letter - 0x1D44E,
        >= 0x1D6E2 and <= 0x1D6FA => 'Α' + letter - 0x1D6E2,
        >= 0x1D6FC and <= 0x1D714 => 'α' + letter - 0x1D6FC,
        'ℎ' => 'h',
        'ℓ' => 'l',
        '\u00B5' => 'μ',
        '\u2126' => 'Ω',
        'ϵ' or 0x1D716 => 'ε',
        'ϑ' or 0x1D717 => 'θ',
        'ϕ' or 0x1D719 => 'φ',
        'ϱ' or 0x1D71A => 'ρ',
        _ => letter,
    };
}
