namespace Etmpc.Control.Equations;

/// <summary>
/// What a node of an <see cref="Expr"/> does. Those from <see cref="Add"/> to <see cref="Max"/> have two operands, and
/// the later ones have one. Whole powers up to 64 are written as products, so a square is a product of a node with itself.
/// </summary>
internal enum Operation
{
    Constant, Variable,
    Add, Subtract, Multiply, Divide, Power, Atan2, Min, Max,
    Negate, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Exp, Log, Sqrt, Abs, Sign,
}
