namespace NativeNlep.Interop.Tests;

/// <summary>Reads results as LAPACK stores them.</summary>
internal static class Stored
{
    /// <summary>The eigenvectors, of which a real routine packs a conjugate pair into two real columns.</summary>
    public static PlainMatrix Eigenvectors<T>(PlainMatrix columns, Complex[] values) => new(columns.Rows, values.Length, (i, j) =>
        typeof(T) == typeof(Complex) || values[j].Imaginary == 0 ? columns[i, j]
        : values[j].Imaginary > 0 ? new(columns[i, j].Real, columns[i, j + 1].Real) : new(columns[i, j - 1].Real, -columns[i, j].Real));

    /// <summary>Asserts that each column is an eigenvector of the pencil, and not zero.</summary>
    public static void ShouldBeEigenvectors(this PlainMatrix vectors, Side side, PlainMatrix a, PlainMatrix b, Complex[] values)
    {
        for (int j = 0; j < values.Length; j++)
        {
            PlainMatrix shifted = (a - values[j] * b).After(side == Side.Left ? Op.Adjoint : Op.None), x = vectors.Column(j);
            Assert.That((shifted * x).Norm, Is.LessThan(1e-12 * shifted.Norm * x.Norm), $"the residual of eigenvalue {j}");
        }
    }
}
