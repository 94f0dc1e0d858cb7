namespace Etmpc.Network.Blocks;

/// <summary>A block and its place.</summary>
/// <param name="Name">What a fault calls it, such as "solver of loop 3".</param>
/// <param name="Node">Its node, as an index into <see cref="Topology.Nodes"/>.</param>
/// <param name="Addresses">The addresses whose messages it takes.</param>
/// <param name="Create">Builds it. This is called only in the process that hosts it.</param>
/// <param name="Stateless">Whether a fresh one can take over in mid-run, so that its node may rejoin under the wall clock.</param>
internal sealed record BlockSpec(string Name, int Node, Address[] Addresses, Func<IBlock> Create, bool Stateless = false);

/// <summary>The blocks of a run, their nodes and their messages. Every process of a run builds the same one.</summary>
internal sealed class Topology
{
    // The index of the block at each address plus one, so that zero is nobody.
    private readonly int[] _blockAt;
    private readonly int _roles;

    public Topology(IReadOnlyList<string> nodes, IReadOnlyList<BlockSpec> blocks, MessageCatalog catalog)
    {
        Nodes = nodes;
        Blocks = blocks;
        Catalog = catalog;
        int loops = 0;
        foreach (BlockSpec block in blocks)
        {
            foreach (Address address in block.Addresses)
            {
                loops = Math.Max(loops, address.Loop + 1);
                _roles = Math.Max(_roles, address.Role + 1);
            }
        }

        _blockAt = new int[loops * _roles];
        for (int index = 0; index < blocks.Count; index++)
        {
            foreach (Address address in blocks[index].Addresses)
            {
                ref int slot = ref _blockAt[Rank(address)];
                slot = slot == 0 ? index + 1 : throw new ArgumentException($"Two blocks have {address}.", nameof(blocks));
            }
        }
    }

    public IReadOnlyList<string> Nodes { get; }

    public IReadOnlyList<BlockSpec> Blocks { get; }

    public MessageCatalog Catalog { get; }

    /// <summary>The place of an address in the order by loop, then role, which breaks ties between senders.</summary>
    public int Rank(Address address) => (address.Loop * _roles) + address.Role;

    public int BlockAt(Address address) =>
        (uint)address.Role < _roles && (uint)address.Loop < _blockAt.Length / _roles && _blockAt[Rank(address)] is > 0 and int slot
            ? slot - 1
            : throw new InvalidOperationException($"No block has {address}.");
}
