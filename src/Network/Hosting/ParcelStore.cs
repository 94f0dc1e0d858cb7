using Google.Protobuf;

namespace Etmpc.Network.Hosting;

/// <summary>A payload at its receiver. Under the wall clock it has the times at which it left and came.</summary>
internal sealed record Held(IMessage Message, SimTime Sent, SimTime Came);

/// <summary>Brings each payload together with the coordinator's word on it. They come by different ways, in either order.</summary>
internal sealed class ParcelStore
{
    private readonly Dictionary<long, Held> _held = [];
    private readonly Dictionary<long, Action> _claims = [];

    public void Put(long key, Held held)
    {
        _held[key] = held;
        if (_claims.Remove(key, out Action? claims))
        {
            claims();
        }
    }

    /// <summary>Uses a payload now or when it comes, and then lets it go unless it is to be kept.</summary>
    public void Claim(long key, bool keep, Action<Held>? use)
    {
        if (_held.TryGetValue(key, out Held? held))
        {
            if (!keep)
            {
                _held.Remove(key);
            }

            use?.Invoke(held);
        }
        else
        {
            _claims[key] = _claims.GetValueOrDefault(key) + (() => Claim(key, keep, use));
        }
    }
}

/// <summary>The coordinator's count of the deliveries that each payload still has before it.</summary>
internal sealed class ParcelCounts
{
    private readonly Dictionary<long, int> _counts = [];

    public void Add(long key) => _counts[key] = _counts.GetValueOrDefault(key) + 1;

    /// <summary>Counts one delivery off, and tells whether another remains.</summary>
    public bool Take(long key) => _counts.Remove(key, out int count) && count > 1 && _counts.TryAdd(key, count - 1);
}
