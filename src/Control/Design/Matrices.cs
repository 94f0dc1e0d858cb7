using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Etmpc.Control.Design;

/// <summary>Between row-major arrays and MathNet's matrices.</summary>
internal static class Matrices
{
    public static Matrix From(ReadOnlySpan<double> rowMajor, int rows, int columns) => new DenseMatrix(columns, rows, rowMajor.ToArray()).Transpose();

    public static double[] Flat(this Matrix matrix) => matrix.Transpose().AsColumnMajorArray();

    public static Matrix Diagonal(int n, Func<int, double> entry)
    {
        var matrix = new DenseMatrix(n);
        for (int i = 0; i < n; i++)
        {
            matrix.Values[(i * n) + i] = entry(i);
        }

        return matrix;
    }

    public static Matrix Symmetric(this Matrix matrix) => (matrix + matrix.Transpose()) * 0.5;

    public static Complex[] Eigenvalues(this Matrix matrix) => matrix.Evd(Symmetricity.Asymmetric).EigenValues.AsArray();

    /// <summary>The largest modulus of an eigenvalue.</summary>
    public static double SpectralRadius(this Matrix matrix)
    {
        double radius = 0;
        foreach (Complex eigenvalue in matrix.Eigenvalues())
        {
            radius = Math.Max(radius, eigenvalue.Magnitude);
        }

        return radius;
    }
}
