using Etmpc.Network.Blocks;
using Google.Protobuf;

namespace Etmpc.Protocol;

/// <summary>A block's place in one loop, from which it writes to the loop's other blocks.</summary>
internal readonly record struct Port(int Loop, Role Role)
{
    /// <summary>The ledger's phase of a message that belongs to the hand-over to the local controller.</summary>
    public const int LocalPhase = 1;

    public Address Address => new(Loop, (int)Role);

    public void Send(Outbox outbox, Role to, IMessage message) => outbox.Send(
        Address, new Address(Loop, (int)to), message, message is Switch or Ack { Update: 0 } ? LocalPhase : 0);

    /// <summary>Records that a premise of the guarantee is false, if there is a reason to.</summary>
    public void Doubt(Outbox outbox, string? reason)
    {
        if (reason is not null)
        {
            outbox.Record(new Doubt { Loop = Loop, Text = reason });
        }
    }

    /// <summary>The fault of a message that this block is never sent.</summary>
    public InvalidOperationException Unexpected(IMessage message) =>
        new($"The {Role} block of loop {Loop} cannot take a {message.GetType().Name} message.");
}
