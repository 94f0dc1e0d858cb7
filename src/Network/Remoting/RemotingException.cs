namespace Etmpc.Network.Remoting;

/// <summary>An address, a certificate or a peer cannot be used as the user set it up. The message names the cause and the fix.</summary>
internal sealed class RemotingException(string message, Exception? inner = null) : Exception(message, inner);
