using System.Buffers.Binary;

namespace Etmpc.Network.Randomness;

/// <summary>
/// Random numbers that depend on a seed and a name alone, and are the same on every machine and version of .NET,
/// which <see cref="Random"/> does not promise.
/// </summary>
/// <remarks>SplitMix64: Steele, Lea and Flood, "Fast splittable pseudorandom number generators", OOPSLA 2014.</remarks>
internal sealed class RandomStream : Random
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private readonly ulong _origin;
    private ulong _state;

    public RandomStream(long seed, string name) : this(Hash(seed, name)) { }

    private RandomStream(ulong origin) : base(0) => _origin = _state = origin;

    /// <summary>The substream with this index. It does not depend on what has been drawn from this stream.</summary>
    public RandomStream this[long index] => new(Absorb(_origin, (ulong)index));

    public ulong NextUInt64() => Mix(_state += GoldenGamma);

    public override double NextDouble() => (NextUInt64() >> 11) * (1.0 / (1UL << 53));

    public override float NextSingle() => (NextUInt64() >> 40) * (1f / (1 << 24));

    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => Next(0, maxValue);

    public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

    public override long NextInt64() => NextInt64(long.MaxValue);

    public override long NextInt64(long maxValue) => NextInt64(0, maxValue);

    public override long NextInt64(long minValue, long maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
        return minValue + (long)Math.BigMul(NextUInt64(), (ulong)(maxValue - minValue), out _);
    }

    public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

    public override void NextBytes(Span<byte> buffer)
    {
        Span<byte> word = stackalloc byte[sizeof(ulong)];
        for (var i = 0; i < buffer.Length; i += word.Length)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(word, NextUInt64());
            word[..Math.Min(word.Length, buffer.Length - i)].CopyTo(buffer[i..]);
        }
    }

    protected override double Sample() => NextDouble();

    private static ulong Hash(long seed, string name)
    {
        var hash = Absorb(0, (ulong)seed);
        foreach (var character in name)
        {
            hash = Absorb(hash, character);
        }

        return Absorb(hash, (ulong)name.Length);
    }

    private static ulong Absorb(ulong hash, ulong value) => Mix(Mix(hash + GoldenGamma) ^ value);

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
