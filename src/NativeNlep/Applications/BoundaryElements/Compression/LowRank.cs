using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>Operations on matrices of the form X Yᵀ.</summary>
internal static class LowRank
{
    /// <summary>entries ← α · (a column of X Yᵀ) + β · entries. With X and Y swapped it gives a row.</summary>
    public static void AddColumn(Complex alpha, ReadOnlyMatrixSpan<Complex> x, ReadOnlyMatrixSpan<Complex> y, int column, Complex beta, Span<Complex> entries)
    {
        using var scratch = Scratch.Open();
        Span<Complex> factors = scratch.Vector<Complex>(y.Columns);
        for (int k = 0; k < factors.Length; k++)
            factors[k] = y[column, k];
        Blas.Gemv(Op.None, alpha, x, factors, beta, entries);
    }

    /// <summary>The truncated singular value decomposition (U Σ) Vᵀ of X Yᵀ, through the QR factors of both, which it destroys.</summary>
    public static Block Recompress(MatrixSpan<Complex> x, MatrixSpan<Complex> y, double tolerance)
    {
        using var scratch = Scratch.Open();
        int rank = x.Columns;
        MatrixSpan<Complex> core = scratch.Matrix<Complex>(rank, rank), u = scratch.Matrix<Complex>(rank, rank), vAdjoint = scratch.Matrix<Complex>(rank, rank);
        Span<Complex> tauX = scratch.Vector<Complex>(rank), tauY = scratch.Vector<Complex>(rank);
        Span<double> values = scratch.Vector<double>(rank);
        if (rank == 0)
            return new(new(x.Rows, 0), null, new(y.Rows, 0));
        Lapack.Geqrf(x, tauX);
        Lapack.Geqrf(y, tauY);
        core.Clear();
        for (int j = 0; j < rank; j++)
            x.Column(j)[..(j + 1)].CopyTo(core.Column(j));
        Blas.Trmm(Side.Right, Triangle.Upper, Op.Transpose, Complex.One, y[..rank, ..], core);
        Lapack.Gesdd(core, values, u, vAdjoint);
        Lapack.Orgqr<Complex>(x, tauX);
        Lapack.Orgqr<Complex>(y, tauY);

        double allowed = tolerance * Vectors.Norm<double>(values);
        while (rank > 0 && Vectors.Norm<double>(values[(rank - 1)..]) <= allowed)
            rank--;
        for (int j = 0; j < rank; j++)
            Vectors.Scale(values[j], Scalar.Parts(u.Column(j)));
        return new(Panel.Product(x, Op.None, u[.., ..rank]), null, Panel.Product(y, Op.Transpose, vAdjoint[..rank, ..]));
    }

    /// <summary>An orthonormal basis that leaves no more than this norm of the columns out, by Gram-Schmidt with pivoting. It destroys them.</summary>
    public static Panel Basis(MatrixSpan<Complex> columns, double allowed)
    {
        using var scratch = Scratch.Open();
        Span<double> norms = scratch.Vector<double>(columns.Columns);
        Span<Complex> pivot = scratch.Vector<Complex>(columns.Rows), components = scratch.Vector<Complex>(columns.Columns);
        for (int j = 0; j < norms.Length; j++)
            norms[j] = Vectors.Norm<Complex>(columns.Column(j));
        int rank = 0;
        for (; rank < columns.Rows && Vectors.Norm<double>(norms[rank..]) > allowed; rank++)
        {
            int largest = rank + Vectors.IndexOfLargest<double>(norms[rank..]);
            columns.Column(largest).CopyTo(pivot);
            columns.Column(rank).CopyTo(columns.Column(largest));
            GramSchmidt.Project<Complex>(columns[.., ..rank], pivot, components[..rank]);
            Vectors.Normalize(pivot);
            pivot.CopyTo(columns.Column(rank));
            for (int j = rank + 1; j < norms.Length; j++)
            {
                Vectors.Add(-Vectors.Dot<Complex>(pivot, columns.Column(j)), pivot, columns.Column(j));
                norms[j] = Vectors.Norm<Complex>(columns.Column(j));
            }
        }
        var basis = new Panel(columns.Rows, rank);
        columns[.., ..rank].CopyTo(basis.View);
        return basis;
    }
}
