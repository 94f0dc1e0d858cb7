using System.Runtime.InteropServices;

namespace Etmpc.Benchmarks.Peers;

/// <summary>Ipopt's C interface, IpStdCInterface.h. Its Bool is an int up to 3.13 and a bool after, so only the low byte is read.</summary>
internal static unsafe partial class IpoptLibrary
{
    private const string Library = "ipopt";

    [LibraryImport(Library)]
    public static partial nint CreateIpoptProblem(
        int variables, double[] lower, double[] upper, int constraints, double[] constraintLower, double[] constraintUpper,
        int jacobianEntries, int hessianEntries, int firstIndex,
        delegate* unmanaged<int, double*, int, double*, nint, int> cost,
        delegate* unmanaged<int, double*, int, int, double*, nint, int> constraintValues,
        delegate* unmanaged<int, double*, int, double*, nint, int> gradient,
        delegate* unmanaged<int, double*, int, int, int, int*, int*, double*, nint, int> jacobian,
        delegate* unmanaged<int, double*, int, double, int, double*, int, int, int*, int*, double*, nint, int> hessian);

    [LibraryImport(Library)]
    public static partial void FreeIpoptProblem(nint problem);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte AddIpoptStrOption(nint problem, string name, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte AddIpoptNumOption(nint problem, string name, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte AddIpoptIntOption(nint problem, string name, int value);

    [LibraryImport(Library)]
    public static partial byte SetIntermediateCallback(
        nint problem, delegate* unmanaged<int, int, double, double, double, double, double, double, double, double, int, nint, int> callback);

    /// <summary>Returns 0 at an optimum, and 1 at one that meets only Ipopt's looser "acceptable" tolerance.</summary>
    [LibraryImport(Library)]
    public static partial int IpoptSolve(
        nint problem, [In, Out] double[] point, nint constraintValues, out double cost,
        [In, Out] double[] multipliers, [In, Out] double[] lowerMultipliers, [In, Out] double[] upperMultipliers, nint user);
}
