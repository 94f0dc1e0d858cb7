using Google.Protobuf;

namespace Etmpc.Network.Blocks;

/// <summary>A message on its way out of a block. The phase means nothing to the network, which copies it to the ledger.</summary>
internal sealed record Outgoing(Address From, Address To, IMessage Message, int Phase);

/// <summary>A timer that was set, or cancelled if there is no time.</summary>
internal sealed record TimerChange(int Timer, SimTime? At);

/// <summary>What a block gives in answer to one event.</summary>
internal sealed class Outbox
{
    public List<Outgoing> Messages { get; } = [];

    public List<TimerChange> Timers { get; } = [];

    public List<IMessage> Observations { get; } = [];

    public void Send(Address from, Address to, IMessage message, int phase) => Messages.Add(new(from, to, message, phase));

    /// <summary>Sets one of the block's timers, replacing its earlier setting. A time that has passed means now.</summary>
    public void SetTimer(int timer, SimTime at) => Timers.Add(new(timer, at));

    public void CancelTimer(int timer) => Timers.Add(new(timer, null));

    /// <summary>Adds to the results. It is not traffic, and as it may hold real times it is not in the fingerprint.</summary>
    public void Record(IMessage observation) => Observations.Add(observation);

    public void Clear()
    {
        Messages.Clear();
        Timers.Clear();
        Observations.Clear();
    }
}
