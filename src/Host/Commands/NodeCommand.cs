using System.CommandLine;
using System.Runtime.InteropServices;
using Etmpc.Experiments.Nodes;
using Etmpc.Network.Remoting;

namespace Etmpc.Host.Commands;

/// <summary><c>etmpc node</c>.</summary>
internal static class NodeCommand
{
    private const string UsualAddress = "127.0.0.1:7400";

    /// <summary>The program and the arguments that start this same etmpc as a node on a free port.</summary>
    public static string[] ForChild() => [.. ThisProgram(), "node", "--listen", NodeAddress.AnyLoopbackPort.ToString()];

    /// <summary>How to start etmpc again, whether it runs as its own executable, under <c>dotnet</c>, or inside another program.</summary>
    public static string[] ThisProgram()
    {
        var assembly = typeof(NodeCommand).Assembly;
        var path = Environment.ProcessPath!;
        return Path.GetFileNameWithoutExtension(path) == "dotnet" ? [path, assembly.Location]
            : System.Reflection.Assembly.GetEntryAssembly() == assembly ? [path]
            : ["dotnet", assembly.Location];
    }

    public static Command Create(Terminal terminal)
    {
        var listen = new Option<string>("--listen") { Description = $"The address to listen on; port 0 takes a free one. Default {UsualAddress}.", HelpName = "HOST:PORT" };
        var advertise = new Option<string>("--advertise") { Description = "The address by which other machines know this one, if that differs.", HelpName = "HOST:PORT" };
        var certificates = new Option<string>("--certificates") { Description = "This machine's file from `etmpc certs`. Any address but loopback needs it.", HelpName = "FILE" };
        var child = new Option<string>("--child") { Hidden = true };
        var command = new Subcommand(
            "node",
            "Serve as a node: run the blocks that a scenario's [nodes] places here.",
            "etmpc node --listen 127.0.0.1:7400",
            "etmpc node --listen 0.0.0.0:7400 --advertise server.lab:7400 --certificates server.pem")
        {
            listen, advertise, certificates, child,
        };
        command.SetAction(async (parsed, cancellation) =>
        {
            var isChild = parsed.GetValue(child) is not null;
            using var terminate = isChild ? FollowParent() : null;
            await using var server = new NodeServer(
                NodeAddress.Parse(parsed.GetValue(listen) ?? UsualAddress),
                parsed.GetValue(advertise) is { } other ? NodeAddress.Parse(other) : null,
                CertificateFiles.Read(parsed.GetValue(certificates)),
                isChild ? null : terminal.Error.WriteLine);
            terminal.Out.WriteLine(ChildNode.Listening + server.Address);

            // Ctrl-C reaches the children too, but it is for their parent to wind the run up.
            await Task.Delay(Timeout.Infinite, isChild ? CancellationToken.None : cancellation);
        });
        return command;
    }

    /// <summary>Ends this process when the parent's end of standard input closes, or at once when it is told to terminate.</summary>
    private static PosixSignalRegistration FollowParent()
    {
        new Thread(() =>
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            Environment.Exit(ExitStatus.Done);
        })
        { IsBackground = true }.Start();
        return PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Environment.Exit(ExitStatus.Interrupted));
    }
}
