using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>Splits an eigenvector x ⊗ y of the operator determinants, held as the matrix Z = y xᵀ, into its factors.</summary>
internal static class RankOne
{
    /// <summary>
    /// Finds unit x and y for one eigenvector among columns that LAPACK stored for a Schur form.
    /// Returns the share of Z that they leave out, which is large when μ is multiple and Z mixes several tensors.
    /// </summary>
    public static double Split<T>(ReadOnlyMatrixSpan<T> form, ReadOnlyMatrixSpan<T> stored, int index, Span<Complex> x, Span<Complex> y)
        where T : unmanaged, INumberBase<T>
    {
        if (SchurForm.Boundary(form, index) == index && !SchurForm.StartsPair(form, index))
            return Split(new ReadOnlyMatrixSpan<T>(stored.Column(index), y.Length, x.Length), x, y);
        using var scratch = Scratch.Open();
        Span<Complex> z = scratch.Vector<Complex>(stored.Rows);
        SchurForm.Eigenvector(form, stored, index, z);
        return Split(new ReadOnlyMatrixSpan<Complex>(z, y.Length, x.Length), x, y);
    }

    /// <summary>The power method, from the largest column. One step is exact at rank one; a second tidies a Z that is nearly so.</summary>
    public static double Split<T>(ReadOnlyMatrixSpan<T> z, Span<Complex> x, Span<Complex> y) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> u = scratch.Vector<T>(z.Rows), v = scratch.Vector<T>(z.Columns), rest = scratch.Vector<T>(z.Rows);
        Span<double> norms = scratch.Vector<double>(z.Columns);
        for (int j = 0; j < z.Columns; j++)
            norms[j] = Vectors.Norm(z.Column(j));
        double total = Vectors.Norm<double>(norms);
        z.Column(Vectors.IndexOfLargest<double>(norms)).CopyTo(u);
        Vectors.Normalize(u);
        Blas.Gemv(Op.Adjoint, T.One, z, u, T.Zero, v);
        Vectors.Normalize(v);
        Blas.Gemv(Op.None, T.One, z, v, T.Zero, u);
        Vectors.Normalize(u);
        for (int j = 0; j < z.Columns; j++)
        {
            v[j] = Vectors.Dot(u, z.Column(j));
            z.Column(j).CopyTo(rest);
            Vectors.Add(-v[j], u, rest);
            norms[j] = Vectors.Norm<T>(rest);
        }
        Vectors.Normalize(v);
        Vectors.Convert<T, Complex>(v, x);
        Vectors.Convert<T, Complex>(u, y);
        return Vectors.Norm<double>(norms) / total;
    }
}

/// <summary>The λ that best fits λ b = r over the two equations, each in a scaling that its caller chose.</summary>
internal struct LambdaFit
{
    private Complex numerator;
    private double denominator, squares;

    public readonly Complex Value => denominator > 0 ? numerator / denominator : 0;

    /// <summary>What the best λ leaves over, as a share of the terms of equations that were scaled to size 1.</summary>
    public readonly double Misfit =>
        Math.Sqrt(Math.Max(squares - (Complex.Conjugate(Value) * numerator).Real, 0) / (1 + squares));

    public void Add(ReadOnlySpan<Complex> b, ReadOnlySpan<Complex> r)
    {
        numerator += Vectors.Dot(b, r);
        denominator += Vectors.Dot(b, b).Real;
        squares += Vectors.Dot(r, r).Real;
    }
}
