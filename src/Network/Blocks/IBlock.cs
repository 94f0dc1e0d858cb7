using Google.Protobuf;

namespace Etmpc.Network.Blocks;

/// <summary>
/// A plain class that takes a message and the time, and gives messages and timers. It has no clock, socket or shared
/// state, so it runs under either clock and in any process. A message must not be changed once it is sent or received.
/// </summary>
internal interface IBlock
{
    /// <summary>Begins an epoch, at time zero on its clock.</summary>
    void Start(Epoch epoch, Outbox outbox);

    /// <summary>Takes a message. A block with many addresses tells the loop from the sender's address.</summary>
    void Receive(Address from, IMessage message, SimTime now, Outbox outbox);

    /// <summary>Takes a timer that has come due.</summary>
    void Wake(int timer, SimTime now, Outbox outbox);

    /// <summary>Ends the run, also one that is cut short in either epoch. Only what the block records is kept.</summary>
    void Stop(SimTime now, Outbox outbox);
}
