using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Etmpc.MpcSolver.Optimisation.Kernels;

/// <summary>The transcendental functions of kernels. Kernels call them, as inlining them would multiply compile times.</summary>
internal static class Functions
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static double Apply(Code code, double a, double b) => code switch
    {
        Code.Exp => Math.Exp(a),
        Code.Log => Math.Log(a),
        Code.Sin => Math.Sin(a),
        Code.Cos => Math.Cos(a),
        Code.Tan => Math.Tan(a),
        Code.Asin => Math.Asin(a),
        Code.Acos => Math.Acos(a),
        Code.Atan => Math.Atan(a),
        Code.Atan2 => Math.Atan2(a, b),
        Code.Sinh => Math.Sinh(a),
        Code.Cosh => Math.Cosh(a),
        Code.Tanh => Math.Tanh(a),
        Code.Power => Math.Pow(a, b),
        _ => throw new ArgumentOutOfRangeException(nameof(code)),
    };

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Vector512<double> Apply(Code code, Vector512<double> a, Vector512<double> b) => code switch
    {
        Code.Exp => Vector512.Exp(a),
        Code.Log => Vector512.Log(a),
        Code.Sin => Vector512.Sin(a),
        Code.Cos => Vector512.Cos(a),
        _ => EachLane(code, a, b),
    };

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Vector<double> Apply(Code code, Vector<double> a, Vector<double> b) => code switch
    {
        Code.Exp => Vector.Exp(a),
        Code.Log => Vector.Log(a),
        Code.Sin => Vector.Sin(a),
        Code.Cos => Vector.Cos(a),
        _ => EachLane(code, a, b),
    };

    private static TVector EachLane<TVector>(Code code, TVector a, TVector b)
        where TVector : struct
    {
        for (int lane = 0; lane < Unsafe.SizeOf<TVector>() / sizeof(double); lane++)
        {
            ref double value = ref Unsafe.Add(ref Unsafe.As<TVector, double>(ref a), lane);
            value = Apply(code, value, Unsafe.Add(ref Unsafe.As<TVector, double>(ref b), lane));
        }

        return a;
    }
}
