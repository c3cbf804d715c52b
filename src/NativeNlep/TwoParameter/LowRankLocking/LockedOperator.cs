using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Π S, where S is the Sylvester operator and Π = I − Z (ZᴴZ)⁻¹ Zᴴ projects on the complement of the locked eigenvectors Z, of which only the factors
/// are kept. As S Z = Z Θ, the eigenvalues of Π S are zeros and those of S that are not locked; its eigenvectors are the next Schur vectors of S.
/// </summary>
internal sealed class LockedOperator<T>(Workspace workspace, SylvesterOperator<T> op) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    // Values of θ within this share of each other are copies of one.
    private const double Together = 1e-7;

    private readonly RankOneTensors<T> locked = new(workspace);
    private readonly ReducedCoordinates coordinates = new(workspace);
    private readonly NativeMatrix<Complex> thetas = workspace.Matrix<Complex>();

    // The Cholesky factor of ZᴴZ.
    private readonly NativeMatrix<T> cholesky = workspace.Matrix<T>();

    public int Order => op.Order;

    /// <summary>Starts with nothing locked, once the operator has its shift.</summary>
    public void Reset(in EquationPair problem)
    {
        coordinates.Bind(op);
        locked.Reset(problem.First.Order, problem.Second.Order);
        thetas.Resize(0);
        cholesky.Reshape(0, 0);
    }

    /// <summary>Locks an eigenpair, and in real arithmetic its conjugate if it is one of a pair. <see cref="TryFactor"/> must follow.</summary>
    public void Lock(Complex theta, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y, bool pair)
    {
        using var scratch = Scratch.Open();
        Span<Complex> first = scratch.Copy<Complex>(x).Column(0), second = scratch.Copy<Complex>(y).Column(0);
        coordinates.Reduce(first, second);
        int column = locked.Count;
        locked.Add(first, second, pair);
        thetas.Resize(locked.Count, keep: true)[column..].Fill(theta);
    }

    /// <summary>Borders the Cholesky factor with what has been locked since the last call. Returns false if the locked vectors are dependent.</summary>
    public bool TryFactor()
    {
        using var scratch = Scratch.Open();
        int old = cholesky.Rows, count = locked.Count;
        MatrixSpan<T> before = scratch.Copy<T>(cholesky.View), r = cholesky.Reshape(count, count);
        before.CopyTo(r[..old, ..old]);
        Span<T> z = scratch.Vector<T>(Order);
        for (int j = old; j < count; j++)
        {
            locked.Form(j, z);
            locked.Measure(z, r.Column(j));
        }
        MatrixSpan<T> border = scratch.Copy<T>(r[..old, old..]);
        if (old > 0)
        {
            Blas.Trsm(Side.Left, Triangle.Upper, Op.Adjoint, T.One, before, border);
            Blas.Gemm(Op.Adjoint, Op.None, -T.One, border, border, T.One, r[old.., old..]);
            border.CopyTo(r[..old, old..]);
        }
        return Lapack.Potrf(Triangle.Upper, r[old.., old..]).Succeeded;
    }

    public void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        op.Apply(x, y);
        if (locked.Count == 0)
            return;
        using var scratch = Scratch.Open();
        Span<T> components = scratch.Vector<T>(locked.Count);
        Components(y, components);
        locked.AddTo(y, -T.One, components);
    }

    /// <summary>
    /// Turns an eigenvector q of Π S into one of S: if S q = θ q + Z g, that is q + Z (θ − Θ)⁻¹ g.
    /// In real arithmetic a complex q comes as two columns, its real and imaginary parts.
    /// </summary>
    public void Recover(Complex theta, MatrixSpan<T> q)
    {
        if (locked.Count == 0)
            return;
        using var scratch = Scratch.Open();
        Span<T> image = scratch.Vector<T>(Order);
        MatrixSpan<T> parts = scratch.Matrix<T>(locked.Count, q.Columns);
        Span<Complex> c = scratch.Vector<Complex>(locked.Count);
        for (int part = 0; part < q.Columns; part++)
        {
            op.Apply(q.Column(part), image);
            Components(image, parts.Column(part));
        }
        for (int j = 0; j < c.Length; j++)
            c[j] = q.Columns == 1 ? Scalar.ToComplex(parts[j, 0]) : new(Scalar.Real(parts[j, 0]), Scalar.Real(parts[j, 1]));

        for (int j = 0; j < c.Length; j++)
        {
            Complex other = thetas.Span[j];
            if (!locked.StartsPair(j))
            {
                c[j] *= InverseGap(theta, other);
                continue;
            }

            // g₁ Re z + g₂ Im z = a z + b z̄, and those two are eigenvectors.
            Complex turned = Complex.ImaginaryOne * c[j + 1];
            Complex a = (c[j] - turned) / 2 * InverseGap(theta, other), b = (c[j] + turned) / 2 * InverseGap(theta, Complex.Conjugate(other));
            (c[j], c[j + 1]) = (a + b, Complex.ImaginaryOne * (a - b));
            j++;
        }

        for (int part = 0; part < q.Columns; part++)
        {
            for (int j = 0; j < c.Length; j++)
                parts[j, part] = Scalar.From<T>(part == 0 ? c[j] : c[j].Imaginary);
            locked.AddTo(q.Column(part), T.One, parts.Column(part));
        }
    }

    /// <summary>Any share of a locked copy of θ leaves an eigenvector, so none is taken.</summary>
    private static Complex InverseGap(Complex theta, Complex other) => (theta - other).Magnitude > Together * theta.Magnitude ? 1 / (theta - other) : 0;

    /// <summary>(ZᴴZ)⁻¹ Zᴴ w.</summary>
    private void Components(ReadOnlySpan<T> w, Span<T> components)
    {
        locked.Measure(w, components);
        Lapack.Potrs<T>(Triangle.Upper, cholesky.View, components);
    }
}
