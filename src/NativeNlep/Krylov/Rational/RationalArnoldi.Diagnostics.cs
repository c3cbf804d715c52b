using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>How good a computed decomposition is, after section 5 of Berljafa and Güttel, "Parallelization of the rational Arnoldi algorithm".</summary>
public readonly record struct RationalDiagnostics
{
    /// <summary>‖I − VᴴV‖₂.</summary>
    public double Orthogonality { get; internal init; }

    /// <summary>κ₂(W) for the vectors W that went into Gram-Schmidt, of which near-optimal ones have norms near 1. It is infinite after a step that found an invariant space.</summary>
    public double Condition { get; internal init; }

    /// <summary>The same with each vector scaled to norm 1, which Gram-Schmidt does not notice. Compare strategies by this.</summary>
    public double ScaledCondition { get; internal init; }

    /// <summary>
    /// σ₂/σ₁ of (I − VVᴴ) B⁻¹A V, which is 0 exactly for a rational Krylov space. It alone shows a wrong space: the orthogonality and the backward error
    /// can both be perfect then. It is NaN if B is singular.
    /// </summary>
    public double Space { get; internal init; }

    /// <summary>‖A V K − B V H‖₂ / (‖A‖ ‖K‖₂ + ‖B‖ ‖H‖₂).</summary>
    public double BackwardError { get; internal init; }
}

public sealed partial class RationalArnoldi<T>
{
    // The R of W = V R, packed by columns, of which the first is (1).
    private readonly NativeMatrix<T> triangle;
    private int triangleColumns;

    /// <summary>Measures the decomposition. That takes two products and a solve with B for each basis vector, and room for three more bases.</summary>
    public RationalDiagnostics Diagnose()
    {
        using var use = Started().Workspace.Enter();
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        MatrixSpan<T> v = Basis[.., ..Math.Min(Size + 1, Order)], gram = scratch.Matrix<T>(v.Columns, v.Columns);
        Dense.SetIdentity(gram);
        Dense.Multiply<T>(Op.Adjoint, Op.None, -T.One, v, v, T.One, gram);

        MatrixSpan<T> av = scratch.Matrix<T>(Order, Size + 1), bv = scratch.Matrix<T>(Order, Size + 1), residual = scratch.Matrix<T>(Order, Size);
        for (int j = 0; j <= Size; j++)
        {
            Operator.Apply(T.One, T.Zero, Basis.Column(j), av.Column(j));
            Operator.Apply(T.Zero, -T.One, Basis.Column(j), bv.Column(j));
        }
        Dense.Multiply<T>(av, Pencil.K, residual);
        Dense.Multiply<T>(Op.None, Op.None, T.One, bv, Pencil.H, T.One, residual);
        double miss = SingularValues(residual)[0];

        return new()
        {
            Orthogonality = SingularValues(gram)[0],
            Condition = Condition(scaled: false),
            ScaledCondition = Condition(scaled: true),
            Space = DistanceFromKrylovSpace(av),
            BackwardError = miss == 0 ? 0 : miss / (Norms.A * SingularValues(scratch.Copy<T>(Pencil.K))[0] + Norms.B * SingularValues(scratch.Copy<T>(Pencil.H))[0]),
        };
    }

    /// <summary>Overwrites the matrix. There are at least two values, with zeros for those that it lacks.</summary>
    private static double[] SingularValues(MatrixSpan<T> matrix)
    {
        double[] values = new double[Math.Max(matrix.Columns, 2)];
        Lapack.Gesdd(matrix, values);
        return values;
    }

    private double Condition(bool scaled)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> r = scratch.Matrix<T>(triangleColumns, triangleColumns);
        r.Clear();
        for (int j = 0; j < r.Columns; j++)
        {
            TriangleColumn(j).CopyTo(r.Column(j));
            if (scaled)
                Vectors.Normalize(r.Column(j));
        }
        double[] values = SingularValues(r);
        return InvariantDimension > 0 ? double.PositiveInfinity : values[0] / values[triangleColumns - 1];
    }

    private double DistanceFromKrylovSpace(MatrixSpan<T> av)
    {
        using var scratch = Scratch.Open();
        try
        {
            for (int j = 0; j <= Size; j++)
                Operator.Solve(T.Zero, -T.One, av.Column(j));
        }
        catch (SingularProblemException)
        {
            return double.NaN;
        }
        MatrixSpan<T> projection = scratch.Matrix<T>(Size + 1, Size + 1);
        projection.Clear();
        GramSchmidt.Project<T>(Basis, av, projection);
        double[] values = SingularValues(av);

        // Of an invariant space both values are rounding error.
        return values[0] <= 100 * Scalar.Epsilon * SingularValues(projection)[0] ? 0 : values[1] / values[0];
    }

    private Span<T> TriangleColumn(int column) => triangle.Span.Slice((int)(column * (column + 1L) / 2), column + 1);

    /// <summary>Notes the coefficients of the last vector. Vectors before it that no step made count as orthonormal.</summary>
    private void NoteCoefficients(ReadOnlySpan<T> coefficients)
    {
        triangle.Resize(checked((int)((Size + 1L) * (Size + 2) / 2)), keep: true);
        for (int j = triangleColumns; j < Size; j++)
        {
            TriangleColumn(j).Clear();
            TriangleColumn(j)[j] = T.One;
        }
        coefficients[..(Size + 1)].CopyTo(TriangleColumn(Size));
        triangleColumns = Size + 1;
    }
}
