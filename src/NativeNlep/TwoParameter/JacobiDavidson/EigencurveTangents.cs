using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The tangent b (λ − σ) + c (μ − τ) = 1 of an eigencurve, and whether its eigenvector is accurate enough to be believed.</summary>
internal readonly record struct Tangent(Complex B, Complex C, bool IsAccurate);

/// <summary>The tangents of one equation's eigencurves, whatever the arithmetic in which they were found.</summary>
internal interface IEigencurveTangents
{
    ReadOnlySpan<Tangent> Tangents { get; }

    /// <summary>Finds them anew from a subspace of this dimension. Returns false on overflow.</summary>
    bool Compute(int dimension);

    /// <summary>The unit eigenvector at the point that a tangent touches.</summary>
    void Vector(int index, Span<Complex> vector);
}

/// <summary>
/// One equation alone holds on curves in the (λ, μ) plane. With Â = A − σB − τC it reads x = (λ − σ) Â⁻¹B x + (μ − τ) Â⁻¹C x,
/// so the eigenvectors of Â⁻¹B belong to the points of those curves at μ = τ, and in their basis the diagonals of the two matrices
/// give the tangents. A large equation is first projected on a Krylov space, which holds the curves nearest σ.
/// </summary>
internal sealed class EigencurveTangents<T>(Equation equation, int index, ShiftedEquations<T> shifted, Workspace workspace, ConvergenceMonitor monitor)
    : IEigencurveTangents where T : unmanaged, INumberBase<T>
{
    // About the root of the precision, which parts curves and leaves their tangents half their digits.
    private const double Tilt = 1e-7;

    private const double AccurateResidual = 1e-4;

    // A little of C is added to B, to tell apart curves that meet at τ and those on which B vanishes.
    private readonly double tilt = equation.Typical.B > 0 && equation.Typical.C > 0 ? Tilt * equation.Typical.B / equation.Typical.C : 1;

    private readonly NativeMatrix<T> basis = workspace.Matrix<T>();
    private readonly NativeMatrix<Complex> coordinates = workspace.Matrix<Complex>();
    private readonly NativeMatrix<Tangent> tangents = workspace.Matrix<Tangent>();
    private SeededRandom random = new(monitor.Options.Seed + index);

    public ReadOnlySpan<Tangent> Tangents => tangents.Span;

    private bool IsWhole => coordinates.Rows == equation.Order;

    public bool Compute(int dimension)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> h = scratch.Matrix<T>(dimension + 1, dimension), g = scratch.Matrix<T>(dimension, dimension);
        MatrixSpan<Complex> s = coordinates.Reshape(dimension, dimension), transformed = scratch.Matrix<Complex>(dimension, dimension);
        Span<Complex> theta = scratch.Vector<Complex>(dimension);
        h.Clear();
        if (IsWhole)
            FormWhole(h[..dimension, ..], g);
        else
            FormProjected(h, g);
        if (!double.IsFinite(Dense.Largest<T>(h) + Dense.Largest<T>(g)))
            return false;

        double remainder = Scalar.Abs(h[dimension, dimension - 1]);
        workspace.StopIfCancelled();
        Diagonalize(h[..dimension, ..], theta, s);
        Dense.Apply<T, Complex>(Op.None, 1, g, s, 0, transformed);
        MatrixSpan<Complex> factors = scratch.Copy<Complex>(s);
        Span<int> pivots = scratch.Vector<int>(dimension);
        workspace.StopIfCancelled();
        bool isBasis = Lapack.Getrf(factors, pivots).Succeeded;
        workspace.StopIfCancelled();
        if (isBasis)
            Lapack.Getrs<Complex>(Op.None, factors, pivots, transformed);

        tangents.Resize(dimension);
        for (int j = 0; j < dimension; j++)
        {
            Complex c = isBasis ? transformed[j, j] : Vectors.Dot<Complex>(s.Column(j), transformed.Column(j));
            if (!Scalar.IsComplex<T>() && theta[j].Imaginary == 0)
                c = c.Real;
            tangents.Span[j] = new(theta[j] - tilt * c, c, remainder * s[dimension - 1, j].Magnitude <= AccurateResidual * theta[j].Magnitude);
        }
        return true;
    }

    public void Vector(int index, Span<Complex> vector)
    {
        if (IsWhole)
            coordinates.View.Column(index).CopyTo(vector);
        else
            Dense.Apply<T, Complex>(Op.None, 1, basis.View[.., ..coordinates.Rows], coordinates.View.Column(index), 0, vector);
    }

    private static void Diagonalize(MatrixSpan<T> h, Span<Complex> theta, MatrixSpan<Complex> vectors)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> q = scratch.Matrix<T>(h.Rows, h.Rows);
        double unit = Dense.ScaleToUnit(Dense.Largest<T>(h));
        Dense.Scale(Scalar.From<T>(unit), h);
        Lapack.Gees(h, theta, q);
        Lapack.Trevc(Side.Right, h, q, backTransform: true);
        Vectors.Scale<Complex>(1 / unit, theta);
        for (int j = 0; j < h.Rows; j++)
        {
            SchurForm.Eigenvector<T, Complex>(h, q, j, vectors.Column(j));
            Vectors.Normalize(vectors.Column(j));
        }
    }

    private void FormWhole(MatrixSpan<T> h, MatrixSpan<T> g)
    {
        equation.B.CopyTo(h);
        equation.C.CopyTo(g);
        Dense.Add(Scalar.From<T>(tilt), g, h);
        shifted.Solve(index, h);
        shifted.Solve(index, g);
        monitor.CountApplications(2 * h.Rows);
    }

    /// <summary>Arnoldi's method, from a start that is smooth and free of the null space.</summary>
    private void FormProjected(MatrixSpan<T> h, MatrixSpan<T> g)
    {
        using var scratch = Scratch.Open();
        int dimension = h.Columns;
        MatrixSpan<T> v = basis.Reshape(equation.Order, dimension + 1), images = scratch.Matrix<T>(equation.Order, dimension);
        random.Fill<T>(images.Column(0));
        Apply(images.Column(0), v.Column(0));
        GramSchmidt.Extend(v[.., ..1], 0, scratch.Matrix<T>(1, 1), ref random);
        for (int j = 1; j <= dimension; j++)
        {
            Apply(v.Column(j - 1), v.Column(j));
            GramSchmidt.Extend(v[.., ..(j + 1)], j, h[..(j + 1), (j - 1)..j], ref random);
        }
        equation.C.Multiply<T>(v[.., ..dimension], images);
        shifted.Solve(index, images);
        Dense.Multiply<T>(Op.Adjoint, Op.None, v[.., ..dimension], images, g);
        monitor.CountApplications(2 * dimension + 1);
    }

    private void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        equation.B.Multiply<T>(x, y);
        equation.C.Multiply<T>(Op.None, Scalar.From<T>(tilt), x, T.One, y);
        shifted.Solve(index, y);
    }
}
