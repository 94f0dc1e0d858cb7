using Akka.Actor;
using Etmpc.Network.Blocks;
using Etmpc.Network.Hosting;
using Etmpc.Network.Remoting;

namespace Etmpc.Network.Tests.Hosting;

/// <summary>An actor system of its own on loopback, which serves as a node if it is given topologies to build.</summary>
internal sealed class Site : IDisposable
{
    public Site(Func<string, Topology> prepare = null, Func<RemoteSystem, RemoteSystem> adjust = null)
    {
        var settings = new RemoteSystem(Wire.Catalog);
        System = (adjust?.Invoke(settings) ?? settings).Start();
        Address = RemoteSystem.AddressOf(System);
        if (prepare is not null)
        {
            System.ActorOf(NodeActor.For(System, prepare, log: null), Wire.NodeName);
        }
    }

    public ActorSystem System { get; }

    public NodeAddress Address { get; }

    public void Dispose() => System.Terminate();
}
