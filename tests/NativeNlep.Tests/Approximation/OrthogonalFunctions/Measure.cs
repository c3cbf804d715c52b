using NativeNlep.Approximation;

namespace NativeNlep.Tests.Approximation;

/// <summary>Weighted values of functions at their nodes, from which orthogonality is checked by its definition.</summary>
internal static class Measure
{
    public static PlainMatrix Basis<T>(this OrthogonalRationalFunctions<T> functions) where T : unmanaged, INumberBase<T> =>
        Values([.. functions.Nodes], [.. functions.Weights], (z, row) => functions.Evaluate(z, row));

    /// <summary>Σ conj(leftWeight) · weight · sᵢ rⱼ.</summary>
    public static PlainMatrix Gram<T>(this BiorthogonalRationalFunctions<T> functions, T[] nodes, T[] weights, T[] leftWeights) where T : unmanaged, INumberBase<T> =>
        Values(nodes, [.. leftWeights.Select(Scalar.Conjugate)], (z, row) => functions.Evaluate(z, [], row)).Transpose * Values(nodes, weights, (z, row) => functions.Evaluate(z, row));

    public static PlainMatrix Gram(this PlainMatrix basis) => basis.Adjoint * basis;

    /// <summary>The 2-norm of the matrix less the identity.</summary>
    public static double FromIdentity(this PlainMatrix gram)
    {
        StridedMatrix<Complex> difference = gram - PlainMatrix.Identity(gram.Rows);
        double[] values = new double[gram.Rows];
        Lapack.Gesdd(difference.View, values);
        return values[0];
    }

    /// <summary>Asserts that two orthonormal bases differ only by a factor of modulus 1 in each column.</summary>
    public static void ShouldMatch(this PlainMatrix basis, PlainMatrix expected, double tolerance)
    {
        PlainMatrix products = basis.Adjoint * expected;
        new PlainMatrix(basis.Columns, basis.Columns, (i, j) => i + j == 0 ? products[i, j] : products[i, j].Magnitude).ShouldBe(PlainMatrix.Identity(basis.Columns), tolerance);
    }

    private static PlainMatrix Values<T>(T[] nodes, T[] weights, Action<T, T[]> evaluate) where T : unmanaged, INumberBase<T>
    {
        T[][] rows = [.. nodes.Select(_ => new T[nodes.Length])];
        for (int i = 0; i < nodes.Length; i++)
            evaluate(nodes[i], rows[i]);
        return new(nodes.Length, nodes.Length, (i, j) => Scalar.ToComplex(weights[i] * rows[i][j]));
    }
}
