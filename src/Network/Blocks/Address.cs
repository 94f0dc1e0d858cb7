namespace Etmpc.Network.Blocks;

/// <summary>Where a message comes from or goes to: one role in one loop.</summary>
internal readonly record struct Address(int Loop, int Role);
