using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Etmpc.Network.Ledger;

/// <summary>A running XXH64 hash of a run's events. It tells runs apart; it is no defence against forgery.</summary>
internal sealed class Fingerprint(long seed)
{
    private readonly XxHash64 _hash = new(seed);

    public ulong Value => _hash.GetCurrentHashAsUInt64();

    public static ulong Digest(ReadOnlySpan<byte> payload) => XxHash64.HashToUInt64(payload);

    /// <summary>Two small numbers as one word of an event.</summary>
    public static long Pair(int high, int low) => ((long)high << 32) | (uint)low;

    public void Add(params ReadOnlySpan<long> words) => _hash.Append(MemoryMarshal.AsBytes(words));

    public override string ToString() => Value.ToString("x16", CultureInfo.InvariantCulture);
}
