namespace Etmpc.Control.Equations;

public sealed partial class Expr
{
    /// <summary>A number as an expression.</summary>
    public static implicit operator Expr(double value) => Constant(value);

    /// <summary>The sum.</summary>
    public static Expr operator +(Expr a, Expr b) => Simplifier.Apply(Operation.Add, a, b);

    /// <summary>The difference.</summary>
    public static Expr operator -(Expr a, Expr b) => Simplifier.Apply(Operation.Subtract, a, b);

    /// <summary>The product.</summary>
    public static Expr operator *(Expr a, Expr b) => Simplifier.Apply(Operation.Multiply, a, b);

    /// <summary>The quotient.</summary>
    public static Expr operator /(Expr a, Expr b) => Simplifier.Apply(Operation.Divide, a, b);

    /// <summary>The negative.</summary>
    public static Expr operator -(Expr a) => Simplifier.Apply(Operation.Negate, a);

    /// <summary>A power. The base may be negative if the exponent is a whole number.</summary>
    public static Expr Pow(Expr a, Expr exponent) => Simplifier.Apply(Operation.Power, a, exponent);

    /// <summary>The angle of the point (x, y), from −π to π.</summary>
    public static Expr Atan2(Expr y, Expr x) => Simplifier.Apply(Operation.Atan2, y, x);

    /// <summary>The smaller of two. It has a kink.</summary>
    public static Expr Min(Expr a, Expr b) => Simplifier.Apply(Operation.Min, a, b);

    /// <summary>The larger of two. It has a kink.</summary>
    public static Expr Max(Expr a, Expr b) => Simplifier.Apply(Operation.Max, a, b);

    /// <summary>The sine of an angle in radians.</summary>
    public static Expr Sin(Expr a) => Simplifier.Apply(Operation.Sin, a);

    /// <summary>The cosine of an angle in radians.</summary>
    public static Expr Cos(Expr a) => Simplifier.Apply(Operation.Cos, a);

    /// <summary>The tangent of an angle in radians.</summary>
    public static Expr Tan(Expr a) => Simplifier.Apply(Operation.Tan, a);

    /// <summary>The inverse sine.</summary>
    public static Expr Asin(Expr a) => Simplifier.Apply(Operation.Asin, a);

    /// <summary>The inverse cosine.</summary>
    public static Expr Acos(Expr a) => Simplifier.Apply(Operation.Acos, a);

    /// <summary>The inverse tangent.</summary>
    public static Expr Atan(Expr a) => Simplifier.Apply(Operation.Atan, a);

    /// <summary>The hyperbolic sine.</summary>
    public static Expr Sinh(Expr a) => Simplifier.Apply(Operation.Sinh, a);

    /// <summary>The hyperbolic cosine.</summary>
    public static Expr Cosh(Expr a) => Simplifier.Apply(Operation.Cosh, a);

    /// <summary>The hyperbolic tangent.</summary>
    public static Expr Tanh(Expr a) => Simplifier.Apply(Operation.Tanh, a);

    /// <summary>The exponential.</summary>
    public static Expr Exp(Expr a) => Simplifier.Apply(Operation.Exp, a);

    /// <summary>The natural logarithm.</summary>
    public static Expr Log(Expr a) => Simplifier.Apply(Operation.Log, a);

    /// <summary>The square root.</summary>
    public static Expr Sqrt(Expr a) => Simplifier.Apply(Operation.Sqrt, a);

    /// <summary>The absolute value. It has a kink.</summary>
    public static Expr Abs(Expr a) => Simplifier.Apply(Operation.Abs, a);

    /// <summary>−1, 0 or 1. It has a jump.</summary>
    public static Expr Sign(Expr a) => Simplifier.Apply(Operation.Sign, a);
}
