using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Etmpc.Network.Blocks;
using Google.Protobuf;

namespace Etmpc.Network.Remoting;

/// <summary>Puts a catalog's messages on the wire as protobuf, under their short manifests. The wire never names a type.</summary>
internal sealed class CatalogSerializer(ExtendedActorSystem system, MessageCatalog catalog) : SerializerWithStringManifest(system)
{
    /// <summary>Akka keeps 0 to 40 for itself.</summary>
    public override int Identifier => 1703;

    public override string Manifest(object o) => catalog.Of((IMessage)o).Manifest;

    public override byte[] ToBinary(object obj) => ((IMessage)obj).ToByteArray();

    public override object FromBinary(byte[] bytes, string manifest) =>
        catalog.Find(manifest)?.Parser.ParseFrom(bytes) ?? throw new SerializationException("A peer sent a message that is not registered.");
}
