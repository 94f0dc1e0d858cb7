using System.Globalization;
using Etmpc.Host;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
using var interruption = new Interruption();
return await Cli.RunAsync(args, Terminal.OfProcess(), interruption.Token);
