using Etmpc.Control.Equations;

namespace Etmpc.Control.Tests.Equations;

internal static class RandomExpressions
{
    public static readonly Expr[] Variables = [Expr.Variable(0, "x"), Expr.Variable(1, "y"), Expr.Variable(2, "u")];

    /// <summary>A tree over every operation, or only over the smooth ones. It may be undefined anywhere.</summary>
    public static Expr Draw(Random random, int depth, bool smooth = false)
    {
        while (true)
        {
            Expr drawn = Tree(random, depth, smooth);
            if (Expr.Walk([drawn]).TrueForAll(node => double.IsFinite(node.Value)))
            {
                return drawn;
            }
        }
    }

    public static double[] Point(Random random) => [.. Variables.Select(_ => (4 * random.NextDouble()) - 2)];

    private static Expr Tree(Random random, int depth, bool smooth)
    {
        if (depth == 0 || random.Next(8) == 0)
        {
            return random.Next(4) == 0 ? Math.Round((6 * random.NextDouble()) - 3, 1) : Variables[random.Next(3)];
        }

        var operation = (Operation)random.Next((int)Operation.Add, 1 + (int)(random.Next(2) == 0 ? Operation.Power : Operation.Sign));
        if (smooth && operation is Operation.Min or Operation.Max or Operation.Abs or Operation.Sign)
        {
            operation = Operation.Multiply;
        }

        Expr left = Tree(random, depth - 1, smooth);
        Expr right = operation == Operation.Power && random.Next(4) > 0 ? random.Next(-4, 9) / 2.0 : Tree(random, depth - 1, smooth);
        return Simplifier.Apply(operation, left, right);
    }
}
