namespace Etmpc.Control.Models;

/// <summary>The few operations on row-major arrays that run too often to go through matrix objects.</summary>
internal static class Dense
{
    public static bool IsFinite(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>(x − centre)ᵀ M (x − centre).</summary>
    public static double Quadratic(double[] matrix, ReadOnlySpan<double> x, ReadOnlySpan<double> centre)
    {
        int n = centre.Length;
        double sum = 0;
        for (int i = 0; i < n; i++)
        {
            double row = 0;
            for (int j = 0; j < n; j++)
            {
                row += matrix[(i * n) + j] * (x[j] - centre[j]);
            }

            sum += row * (x[i] - centre[i]);
        }

        return sum;
    }

    /// <summary>The upper triangular U with UᵀU = M, or null if M is not positive definite to working precision.</summary>
    public static double[]? Cholesky(ReadOnlySpan<double> matrix, int n)
    {
        var factor = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            for (int j = i; j < n; j++)
            {
                double rest = matrix[(i * n) + j];
                for (int k = 0; k < i; k++)
                {
                    rest -= factor[(k * n) + i] * factor[(k * n) + j];
                }

                if (j == i && !(rest > 1e-15 * n * matrix[(i * n) + i]))
                {
                    return null;
                }

                factor[(i * n) + j] = j == i ? Math.Sqrt(rest) : rest / factor[(i * n) + i];
            }
        }

        return factor;
    }
}
