using NativeNlep.TwoParameter;

namespace NativeNlep.Tests;

/// <summary>
/// A two-parameter problem of triangular matrices. Each diagonal place of an equation is a line in (λ, μ), and the eigenvalues
/// are where those of one equation cross those of the other. Multiplying an equation from both sides keeps them.
/// </summary>
/// <param name="Matrices">A₁, B₁, C₁, A₂, B₂ and C₂.</param>
internal sealed record TriangularCores(PlainMatrix[] Matrices)
{
    public const int A1 = 0, B1 = 1, C1 = 2, A2 = 3, B2 = 4, C2 = 5;

    /// <summary>The finite eigenvalues.</summary>
    public (Complex Lambda, Complex Mu)[] Exact =>
    [
        .. from i in Enumerable.Range(0, Matrices[A1].Rows)
           from j in Enumerable.Range(0, Matrices[A2].Rows)
           let e = Matrices.Select((matrix, k) => k < A2 ? matrix[i, i] : matrix[j, j]).ToArray()
           let determinant = e[B1] * e[C2] - e[C1] * e[B2]
           where determinant != 0
           select ((e[A1] * e[C2] - e[C1] * e[A2]) / determinant, (e[B1] * e[A2] - e[A1] * e[B2]) / determinant),
    ];

    /// <summary>Diagonal cores whose lines cross at wide angles.</summary>
    public static TriangularCores Random<T>(int n1, int n2, int seed = 0) => new([.. ((double[])[0, 2, 1, 0, 1, -2]).Select((centre, k) =>
    {
        int n = k < A2 ? n1 : n2;
        return centre * PlainMatrix.Identity(n) + (centre == 0 ? 5 : 0.5) * PlainMatrix.Random<T>(n, n, 1009 * seed + 101 * k * k).Band(0, 0);
    })]);

    public TriangularCores With(int matrix, int row, int column, Complex value) =>
        Changed(matrix, old => new(old.Rows, old.Rows, (i, j) => (i, j) == (row, column) ? value : old[i, j]));

    public TriangularCores Times(Complex factor, params int[] matrices) => matrices.Aggregate(this, (cores, k) => cores.Changed(k, old => factor * old));

    /// <summary>Gives the first places of an equation, named by its A, the same line.</summary>
    public TriangularCores Repeating(int equation, int copies) => Enumerable.Range(equation, 3).Aggregate(this,
        (cores, k) => cores.Changed(k, old => new(old.Rows, old.Rows, (i, j) => i == j && i < copies ? old[0, 0] : old[i, j])));

    /// <summary>The problem as it stands, or in full matrices.</summary>
    public TwoParameterProblem<T> Problem<T>(bool disguised = true) where T : unmanaged, INumberBase<T>
    {
        Matrix<T>[] m = [.. Matrices.Select((core, k) => Matrix.FromArray((disguised
            ? PlainMatrix.WellConditioned<T>(core.Rows, 10 + k / 3) * core * PlainMatrix.WellConditioned<T>(core.Rows, 20 + k / 3)
            : core).ToArray<T>()))];
        return new(m[A1], m[B1], m[C1], m[A2], m[B2], m[C2]);
    }

    private TriangularCores Changed(int matrix, Func<PlainMatrix, PlainMatrix> change) => new([.. Matrices.Select((old, k) => k == matrix ? change(old) : old)]);
}
