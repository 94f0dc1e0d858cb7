using System.Runtime.Serialization;
using System.Text;
using Akka.Actor;
using Etmpc.Network.Hosting;
using Etmpc.Network.Remoting;
using Google.Protobuf;

namespace Etmpc.Network.Tests.Hosting;

public sealed class RemotingTests
{
    [Theory]
    [InlineData("LocalHost:80", "127.0.0.1:80", true)]
    [InlineData("[0:0:0:0:0:0:0:1]:80", "[::1]:80", true)]
    [InlineData("Lab.Example:7400", "lab.example:7400", false)]
    [InlineData("192.0.2.1:7400", "192.0.2.1:7400", false)]
    public void An_address_has_one_spelling_and_all_but_loopback_need_certificates(string typed, string spelling, bool safe)
    {
        var address = NodeAddress.Parse(typed);

        Assert.Equal(spelling, address.ToString());
        Assert.Equal(safe, Record.Exception(() => address.CheckReachable(secure: false, "x")) is null);
    }

    [Theory]
    [InlineData("")]
    [InlineData("7400")]
    [InlineData("lab")]
    [InlineData("lab:70000")]
    [InlineData("::1:80")]
    [InlineData("a\"b:80")]
    [InlineData("http://lab:80")]
    public void Anything_else_is_no_address(string typed) => Assert.Throws<RemotingException>(() => NodeAddress.Parse(typed));

    /// <summary>Resolving sends nothing, so no host is contacted.</summary>
    [Theory]
    [InlineData("127.0.0.1", true)]
    [InlineData("192.0.2.1", false)]
    [InlineData("lab.example", false)]
    public void Without_tls_a_path_that_a_peer_names_leads_only_to_loopback(string host, bool resolves)
    {
        using var site = new Site();
        Assert.Equal(resolves, !Etmpc.Network.Hosting.Wire.Resolve(site.System, $"akka.tcp://etmpc@{host}:1/user/node").Equals(site.System.DeadLetters));
    }

    [Fact]
    public void Only_registered_messages_are_encoded_or_decoded()
    {
        using var site = new Site();
        var serialization = site.System.Serialization;
        var ping = new Ping { Run = 7 };
        int ours = serialization.FindSerializerFor(ping).Identifier;

        Assert.Equal(ping, serialization.Deserialize(ping.ToByteArray(), ours, "pi"));
        Assert.Throws<SerializationException>(() => serialization.Deserialize([], ours, typeof(Ping).AssemblyQualifiedName));
        Assert.All(new object[] { new Version(), "text", Kill.Instance, new Google.Protobuf.WellKnownTypes.Empty() }, message =>
            Assert.Throws<SerializationException>(() => serialization.Serialize(message)));

        // Akka's identifiers. None may have a serializer but the one that refuses.
        Assert.All(Enumerable.Range(1, 40), id => Assert.Matches(
            "not a registered message|Cannot find serializer",
            Assert.Throws<SerializationException>(() => serialization.Deserialize(Encoding.UTF8.GetBytes("{}"), id, "")).Message));
    }

    [Fact]
    public void A_certificate_is_trusted_by_its_own_set_alone_and_only_while_it_is_in_date()
    {
        var ours = Credentials.Issue(["a", "b"], DateTimeOffset.UtcNow).Select(pem => Credentials.Parse(pem, "f")).ToArray();
        string other = Credentials.Issue(["b"], DateTimeOffset.UtcNow)[0];

        Assert.True(ours[0].Trusts(ours[1].Certificate));
        Assert.False(ours[0].Trusts(Credentials.Parse(other, "f").Certificate));
        Assert.False(ours[0].Trusts(null));
        Assert.Contains("out of date", Assert.Throws<RemotingException>(() => Credentials.Parse(Credentials.Issue(["a"], DateTimeOffset.UtcNow.AddYears(-6))[0], "f")).Message);
        Assert.Contains("etmpc certs", Assert.Throws<RemotingException>(() => Credentials.Parse(other[..200], "f")).Message);
    }
}
