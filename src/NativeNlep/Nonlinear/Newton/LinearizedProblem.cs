using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The eigenpairs of T(σ) + (z − σ) T′(σ) nearest σ, as Ritz pairs of a short Arnoldi run on T(σ)⁻¹ T′(σ).</summary>
internal sealed class LinearizedProblem(SearchContext context)
{
    // A Ritz value below this share of the Hessenberg matrix is rounding error, and stands for an infinite eigenvalue.
    private const double Noise = 100 * Scalar.Epsilon;

    private readonly NativeMatrix<Complex> basis = context.Workspace.Matrix<Complex>(), coordinates = context.Workspace.Matrix<Complex>();
    private readonly List<(Complex Theta, int Column)> ritz = [];
    private Complex shift;

    /// <summary>The finite Ritz values. There are none if a solve overflowed.</summary>
    public int Count => ritz.Count;

    /// <summary>By distance from σ.</summary>
    public Complex Value(int index) => shift - 1 / ritz[index].Theta;

    public void WriteVector(int index, Span<Complex> x)
    {
        Blas.Gemv<Complex>(Op.None, 1, basis.View[.., ..coordinates.Rows], coordinates.View.Column(ritz[index].Column), 0, x);
        Vectors.Standardize(x);
    }

    /// <summary>Takes so many steps, or stops and returns true when the nearest pair has met a positive tolerance. The inverse is factored at σ.</summary>
    public bool Solve(MatrixFunction function, ShiftedInverse inverse, Complex sigma, ReadOnlySpan<Complex> start, int steps, double tolerance = 0)
    {
        using var scratch = Scratch.Open();
        (shift, steps) = (sigma, Math.Min(steps, function.Order));
        MatrixSpan<Complex> v = basis.Reshape(function.Order, steps + 1), h = scratch.Matrix<Complex>(steps + 1, steps);
        h.Clear();
        start.CopyTo(v.Column(0));
        Vectors.Normalize(v.Column(0));
        for (int j = 1; j <= steps; j++)
        {
            ritz.Clear();
            function.Apply<Complex>(sigma, 1, v.Column(j - 1), v.Column(j));
            if (context.Monitor.IsCancelled || !double.IsFinite(Vectors.Largest<Complex>(v.Column(j))))
                return false;
            inverse.TrySolve<Complex>(v.Column(j));
            if (!(Vectors.Largest<Complex>(v.Column(j)) < StoppingTest.Huge))
                return false;
            GramSchmidt.Extend(v[.., ..(j + 1)], j, h[..(j + 1), (j - 1)..j], ref context.Random);
            if (j < steps && (tolerance == 0 || (j > 4 && j % 4 != 0)))
                continue;
            Extract(h[..j, ..j]);
            if (Count > 0 && tolerance > 0 && (h[j, j - 1] * coordinates.View[j - 1, ritz[0].Column]).Magnitude <= tolerance * ritz[0].Theta.Magnitude)
                return true;
        }
        return false;
    }

    private void Extract(ReadOnlyMatrixSpan<Complex> h)
    {
        using var scratch = Scratch.Open();
        Span<Complex> theta = scratch.Vector<Complex>(h.Rows);
        Lapack.Geev(scratch.Copy(h), theta, default, coordinates.Reshape(h.Rows, h.Rows));
        double noise = Noise * Dense.Largest(h);
        for (int j = 0; j < theta.Length; j++)
        {
            if (theta[j].Magnitude > Math.Max(noise, 1 / StoppingTest.Huge))
                ritz.Add((theta[j], j));
        }
        ritz.Sort(static (a, b) => b.Theta.Magnitude.CompareTo(a.Theta.Magnitude));
    }
}
