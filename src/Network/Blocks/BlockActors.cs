using Akka.Actor;

namespace Etmpc.Network.Blocks;

/// <summary>
/// The block actors under one parent. Akka lists all of a parent's children whenever one of them stops, which is
/// quadratic, so thousands of blocks are put into groups.
/// </summary>
internal sealed class BlockActors(Topology topology)
{
    private const int GroupSize = 40;

    private readonly IActorRef[] _actors = new IActorRef[topology.Blocks.Count];
    private string _dispatcher = "";
    private int _unfinishedGroups;

    public IActorRef this[int block] => _actors[block];

    /// <summary>Creates the actors on a dispatcher. Each group sends the parent this object when it is ready.</summary>
    public void Create(IActorContext parent, int[] blocks, string dispatcher)
    {
        _dispatcher = dispatcher;
        if (blocks.Length <= GroupSize)
        {
            _unfinishedGroups = 1;
            CreateChildren(parent, blocks);
            parent.Self.Tell(this);
            return;
        }

        foreach (int[] group in blocks.Chunk(GroupSize))
        {
            _unfinishedGroups++;
            parent.ActorOf(RunDispatcher.PropsFor(() => new Group(this, group)).WithDispatcher(dispatcher));
        }
    }

    /// <summary>Counts a group as ready, and tells whether it was the last.</summary>
    public bool CountGroup() => --_unfinishedGroups == 0;

    private void CreateChildren(IActorContext parent, int[] blocks)
    {
        foreach (int block in blocks)
        {
            _actors[block] = parent.ActorOf(BlockActor.For(topology.Blocks[block]).WithDispatcher(_dispatcher));
        }
    }

    private sealed class Group(BlockActors owner, int[] blocks) : UntypedActor
    {
        protected override void PreStart()
        {
            owner.CreateChildren(Context, blocks);
            Context.Parent.Tell(owner);
        }

        protected override void OnReceive(object message) => Unhandled(message);
    }
}
