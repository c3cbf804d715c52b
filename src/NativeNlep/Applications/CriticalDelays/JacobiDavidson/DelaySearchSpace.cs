using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// A search space V for the frequencies around a centre σ. With F = iσM + A, what is projected is F⁻¹T = I + (ω − σ) N + μG, where N = iF⁻¹M and G = F⁻¹B.
/// That form has no spurious resonances near σ, whatever the structure of the matrices, and its residuals measure errors even if A is stiff.
/// </summary>
internal sealed class DelaySearchSpace
{
    // The residual of a left eigenvector that is good enough for a condition number.
    private const double RoughLeft = 0.25;

    private readonly DelaySystem system;
    private readonly ConvergenceMonitor monitor;
    private readonly Factorization<Complex> factors;
    private readonly NativeMatrix<Complex> basis, rated, delayed, smallN, smallG;
    private readonly int capacity;
    private int projected;

    public DelaySearchSpace(Workspace workspace, DelaySystem system, int capacity, ConvergenceMonitor monitor)
    {
        (this.system, this.monitor, this.capacity, factors) = (system, monitor, Math.Min(capacity, system.Order), new(workspace));
        (basis, rated, delayed) = (workspace.Matrix<Complex>(), workspace.Matrix<Complex>(), workspace.Matrix<Complex>());
        (smallN, smallG) = (workspace.Matrix<Complex>(), workspace.Matrix<Complex>());
        smallN.Reshape(this.capacity, this.capacity);
        smallG.Reshape(this.capacity, this.capacity);
        (N, G) = (new Quotient(this, system.M, Complex.ImaginaryOne), new Quotient(this, system.B, 1));
    }

    public ILinearOperator<Complex> N { get; }

    public ILinearOperator<Complex> G { get; }

    public double Centre { get; private set; }

    public int Size => basis.Columns;

    /// <summary>Whether a vector was turned away for want of room.</summary>
    public bool Overflowed { get; private set; }

    /// <summary>Empties the space. Returns false if F is singular.</summary>
    public bool MoveTo(double centre)
    {
        (Centre, projected, Overflowed) = (centre, 0, false);
        basis.Reshape(system.Order, 0);
        monitor.CountFactorizations(1);
        return factors.Factor([system.M, system.A], [new(0, centre), 1]);
    }

    /// <summary>Adds what is new in a vector, and returns whether that was more than a share of its norm.</summary>
    public bool Add(ReadOnlySpan<Complex> vector, double negligible = 1e-8)
    {
        using var scratch = Scratch.Open();
        Span<Complex> rest = scratch.Vector<Complex>(vector.Length), unused = scratch.Vector<Complex>(Size);
        vector.CopyTo(rest);
        unused.Clear();
        double left = Size < system.Order && double.IsFinite(Vectors.Normalize(rest)) ? 1 : 0;
        for (double share = 0; share < 1e-4 && left > negligible; left *= share)
        {
            GramSchmidt.Project<Complex>(basis.View, rest, unused);
            share = Vectors.Normalize(rest);
        }
        Overflowed |= left > negligible && Size == capacity;
        if (left <= negligible || Overflowed)
            return false;
        rest.CopyTo(basis.Reshape(system.Order, Size + 1, keep: true).Column(Size - 1));
        return true;
    }

    /// <summary>The projected problem, as a delay system with entries of size 1.</summary>
    public DelaySystem Project()
    {
        Update();
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> m = scratch.Copy<Complex>(smallN.View[..Size, ..Size]), a = scratch.Matrix<Complex>(Size, Size);
        Pencil(0, a);
        Dense.Scale(-Complex.ImaginaryOne, m);
        return new(Matrix.FromColumns<Complex>(m), Matrix.FromColumns<Complex>(a), Matrix.FromColumns<Complex>(smallG.View[..Size, ..Size]));
    }

    /// <summary>V z.</summary>
    public Complex[] Lift(ReadOnlySpan<Complex> z)
    {
        var u = new Complex[system.Order];
        Dense.Multiply<Complex>(basis.View[.., ..z.Length], z, u.AsSpan());
        return u;
    }

    /// <summary>r ← F⁻¹ (α T(ω, 0) + β B) V z, and its norm relative to that of z.</summary>
    public double Residual(double omega, Complex alpha, Complex beta, ReadOnlySpan<Complex> z, Span<Complex> r)
    {
        Dense.Multiply<Complex>(Op.None, Op.None, alpha, basis.View[.., ..z.Length], z, 0, r);
        Dense.Multiply<Complex>(Op.None, Op.None, alpha * (omega - Centre), rated.View[.., ..z.Length], z, 1, r);
        Dense.Multiply<Complex>(Op.None, Op.None, beta, delayed.View[.., ..z.Length], z, 1, r);
        return Vectors.Norm<Complex>(r) / Vectors.Norm(z);
    }

    /// <summary>The relative error with which the first vector is solved for, which no projected quantity can be better than.</summary>
    public double SolveError()
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = basis.View.Column(0), y = scratch.Vector<Complex>(system.Order);
        system.A.Multiply<Complex>(x, y);
        system.M.Multiply<Complex>(Op.None, new(0, Centre), x, 1, y);
        factors.Solve(y);
        Vectors.Add<Complex>(-1, x, y);
        return Vectors.Norm<Complex>(y);
    }

    /// <summary>
    /// Looks at the largest eigenvalues g = −1/μ at one frequency, and adds the residual of each whose error may be a share of its distance from the circle.
    /// Returns whether it added any.
    /// </summary>
    public bool Sharpen(double omega, int modes, double share, double floor)
    {
        Update();
        using var scratch = Scratch.Open();
        int k = Size;
        MatrixSpan<Complex> pencil = scratch.Matrix<Complex>(k, k), gain = scratch.Copy<Complex>(smallG.View[..k, ..k]), z = scratch.Matrix<Complex>(k, k), y = scratch.Matrix<Complex>(k, k);
        Span<Complex> g = scratch.Vector<Complex>(k), image = scratch.Vector<Complex>(k), r = scratch.Vector<Complex>(system.Order);
        Span<int> pivots = scratch.Vector<int>(k);
        Pencil(omega, pencil);
        MatrixSpan<Complex> lu = scratch.Copy<Complex>(pencil);
        if (!Lapack.Getrf(lu, pivots).Succeeded)
            return false;
        Lapack.Getrs<Complex>(Op.None, lu, pivots, gain);
        Lapack.Geev(gain, g, y, z);
        Lapack.Getrs<Complex>(Op.Adjoint, lu, pivots, y);

        Span<double> sizes = scratch.Vector<double>(k);
        for (int i = 0; i < k; i++)
            (sizes[i], pivots[i]) = (-g[i].Magnitude, i);
        sizes.Sort(pivots);
        foreach (int i in pivots[..Math.Min(modes, k)])
        {
            // The error in g is the residual times a condition number, which is large near a resonance and far from normality.
            Vectors.Normalize(y.Column(i));
            Dense.Multiply<Complex>(pencil, z.Column(i), image);
            double size = g[i].Magnitude, allowed = share * Math.Abs(size - 1) * Math.Min(Vectors.Dot<Complex>(y.Column(i), image).Magnitude, 1);
            if (Residual(omega, g[i], -1, z.Column(i), r) > Math.Max(allowed, floor * Math.Max(size, 1)))
                Add(r, negligible: 0.1);

            // The projected problem shows that condition number only if the space has the left eigenvector, however roughly.
            if (size > floor && LeftResidual(omega, g[i], y.Column(i), r) > RoughLeft * Math.Max(size, RoughLeft))
                Add(r, negligible: 0.1);
        }
        return Size > k;
    }

    /// <summary>r ← (g (I + (ω − σ) N) − G)ᴴ V y, and its norm.</summary>
    private double LeftResidual(double omega, Complex g, ReadOnlySpan<Complex> y, Span<Complex> r)
    {
        using var scratch = Scratch.Open();
        Span<Complex> solved = scratch.Vector<Complex>(r.Length);
        Dense.Multiply<Complex>(basis.View[.., ..y.Length], y, r);
        r.CopyTo(solved);
        factors.Solve(solved, Op.Adjoint);
        monitor.CountApplications(1);
        system.M.Multiply<Complex>(Op.Adjoint, Complex.Conjugate(g * new Complex(0, omega - Centre)), solved, Complex.Conjugate(g), r);
        system.B.Multiply<Complex>(Op.Adjoint, -1, solved, 1, r);
        return Vectors.Norm<Complex>(r);
    }

    /// <summary>The projection of I + (ω − σ) N.</summary>
    private void Pencil(double omega, MatrixSpan<Complex> pencil)
    {
        Dense.SetIdentity(pencil);
        Dense.Add<Complex>(omega - Centre, smallN.View[..Size, ..Size], pencil);
    }

    private void Update()
    {
        if (projected == Size)
            return;
        foreach ((ILinearOperator<Complex> op, NativeMatrix<Complex> images, NativeMatrix<Complex> small) in new[] { (N, rated, smallN), (G, delayed, smallG) })
        {
            MatrixSpan<Complex> w = images.Reshape(system.Order, Size, keep: projected > 0), v = basis.View;
            op.ApplyBlock(v[.., projected..], w[.., projected..]);
            Dense.Multiply<Complex>(Op.Adjoint, Op.None, v, w[.., projected..], small.View[..Size, projected..Size]);
            if (projected > 0)
                Dense.Multiply<Complex>(Op.Adjoint, Op.None, v[.., projected..], w[.., ..projected], small.View[projected..Size, ..projected]);
        }
        monitor.CountApplications(2 * (Size - projected));
        projected = Size;
    }

    private sealed class Quotient(DelaySearchSpace space, Matrix term, Complex factor) : ILinearOperator<Complex>
    {
        public int Order => term.Rows;

        public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y) => ApplyBlock(x, y);

        public void ApplyBlock(ReadOnlyMatrixSpan<Complex> x, MatrixSpan<Complex> y)
        {
            term.Multiply(Op.None, factor, x, 0, y);
            space.factors.Solve(y);
        }
    }
}
