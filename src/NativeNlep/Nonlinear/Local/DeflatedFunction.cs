using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Deflation by an invariant pair (X, S), with S upper triangular. The function
/// <code>
///   ⎡ T(z)   ρ T(z) X (z − S)⁻¹ ⎤
///   ⎣ ω Xᴴ        ω Nᴴ / ρ      ⎦      (N is S without its diagonal)
/// </code>
/// has the determinant det T(z) / det(z − S), up to a constant, so it has the other eigenvalues of T and the other copies of these. Its eigenvector
/// (y, v) is the next column of X and of N / ρ. The columns of (X; N / ρ) are orthonormal; those of X need not be independent, so eigenvalues may
/// share a vector and outnumber the order. Each <see cref="Add"/> raises <see cref="MatrixFunction.Order"/> by one. Vectors are complex once one has.
/// </summary>
/// <param name="function">T.</param>
/// <param name="workspace">Holds the pair.</param>
/// <param name="length">ρ: about the distance between the eigenvalues sought. A factor of a thousand does little harm.</param>
internal sealed partial class DeflatedFunction(MatrixFunction function, Workspace workspace, double length) : MatrixFunction(function.Order)
{
    // The mean over so many points of a circle is exact to that power of its radius, which is quartered until that will
    // do.
    private const int Nodes = 6, MostQuarterings = 12;

    // The circle keeps this share of its radius clear of every deflated value, or shrinks by twice as much.
    private const double Clearance = 0.2;

    // Within this share of its radius, a point is a copy of a deflated value and not a neighbour.
    private const double Copy = 1e-3;

    private readonly int n = function.Order;
    private readonly NativeMatrix<Complex> basis = workspace.Matrix<Complex>(), coupling = workspace.Matrix<Complex>();

    // Within the radius of a value, T(z) X (z − S)⁻¹ cancels, and is taken as its mean over a circle.
    private readonly List<(Complex Value, double Radius)> deflated = [];
    private double weight;
    private double? spacing;

    public MatrixFunction Original => function;

    public int Count => deflated.Count;

    /// <summary>ρ.</summary>
    public double Spread => length;

    /// <summary>About the distance between neighbouring eigenvalues. At first it is ρ.</summary>
    public double Length => spacing ?? length;

    public override bool IsSymmetric => Count == 0 && function.IsSymmetric;

    public override bool HasAdjoint => function.HasAdjoint;

    public override bool HasDeterminant => false;

    public override double FactorizationCost => function.FactorizationCost;

    public override bool IsRealAt(Complex z) => Count == 0 && function.IsRealAt(z);

    public override double Norm(Complex z) => function.Norm(z);

    /// <summary>The vector of this function that stands for a vector x of T at z. It is short if (z, x) has been deflated.</summary>
    public void Lift(Complex z, ReadOnlySpan<Complex> x, Span<Complex> vector)
    {
        x.CopyTo(vector);
        vector[n..].Clear();
        Constrain(z, vector, default);
    }

    /// <summary>
    /// Writes the vector x = y + ρ X (z − S)⁻¹ v of T, of norm 1, and returns its backward error. For a further copy of a multiple eigenvalue
    /// it is independent of the earlier vectors where the eigenvalue has another.
    /// </summary>
    public double Recover(Complex z, ReadOnlySpan<Complex> vector, Span<Complex> x)
    {
        double residual = Recover(z, vector, x, independent: false);
        if (Nearby(z) == 0)
            return residual;
        using var scratch = Scratch.Open();
        Span<Complex> other = scratch.Vector<Complex>(n);
        double otherResidual = Recover(z, vector, other, independent: true);
        if (!(otherResidual <= Math.Max(Thresholds.Slack * residual, Thresholds.FullAccuracy)))
            return residual;
        other.CopyTo(x);
        return otherResidual;
    }

    /// <summary>The pair of T for a pair of this function.</summary>
    public Eigenpair OriginalPair(Complex z, ReadOnlySpan<Complex> vector)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(n);
        Recover(z, vector, x);
        return function.Pair(z, x);
    }

    /// <summary>z, or a point beside it if it is a deflated value. Solves at such a value cancel, so a shift that is to stay must come from here.</summary>
    public Complex Beside(Complex z)
    {
        while (Nearby(z) is > 0 and var radius)
            z += radius + 4 * Scalar.Epsilon * z.Magnitude;
        return z;
    }

    public override void Apply<T>(Complex z, int derivative, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Op op = Op.None)
    {
        if (Count == 0)
            function.Apply(z, derivative, x, y, op);
        for (int j = 0; Count > 0 && j < x.Columns; j++)
            ApplyBordered(z, derivative, Dense.As<T, Complex>(x).Column(j), Dense.As<T, Complex>(y).Column(j), IsAdjoint(op));
    }

    public override ShiftedInverse NewInverse(Workspace workspace, ConvergenceMonitor monitor) => Around(function.NewInverse(workspace, monitor));

    /// <summary>The inverse of this function from one of T, exact or not. Its factors stay valid as eigenvalues are added.</summary>
    public ShiftedInverse Around(ShiftedInverse inverse) => new Inverse(this, inverse);

    private static bool IsAdjoint(Op op) => op == Op.Transpose ? throw new NotSupportedException("A deflated function has an adjoint, but no transpose.") : op == Op.Adjoint;

    private double Nearby(Complex z)
    {
        foreach ((Complex value, double radius) in deflated)
        {
            if ((z - value).Magnitude < radius / 2)
                return radius;
        }
        return 0;
    }

    private static Complex Node(double radius, int j) => Complex.FromPolarCoordinates(radius, (2 * j + 1) * Math.PI / Nodes);

    private void ApplyBordered(Complex z, int derivative, ReadOnlySpan<Complex> x, Span<Complex> y, bool adjoint)
    {
        using var scratch = Scratch.Open();
        Span<Complex> top = y[..n], bottom = y[n..], image = scratch.Vector<Complex>(n);
        bottom.Clear();
        double radius = Nearby(z);
        if (radius == 0 && !adjoint)
        {
            top.Clear();
            AddBorder(z, derivative, 1, x[n..], top, x[..n]);
        }
        else
        {
            function.Apply<Complex>(z, derivative, x[..n], top, adjoint ? Op.Adjoint : Op.None);
            for (int j = 0; j < Count; j++)
            {
                if (Math.Abs((deflated[j].Value - z).Magnitude - radius) < Clearance * radius)
                {
                    radius *= 1 - 2 * Clearance;
                    j = -1;
                }
            }
            bool real = radius > 0 && z.Imaginary == 0 && Vectors.IsReal(x) && Vectors.IsReal(basis.Span) && Vectors.IsReal(coupling.Span)
                && deflated.TrueForAll(static pair => pair.Value.Imaginary == 0) && function.IsRealAt(z);
            for (int j = 0, nodes = radius > 0 ? Nodes : 1; j < nodes; j++)
            {
                if (adjoint)
                    AddAdjointBorder(z + Node(radius, j), derivative, 1.0 / nodes, x[..n], bottom, image);
                else
                    AddBorder(z + Node(radius, j), derivative, 1.0 / nodes, x[n..], top, default);
            }
            for (int i = 0; real && i < y.Length; i++)
                y[i] = y[i].Real;
        }
        if (derivative > 0)
            return;
        Op op = adjoint ? Op.None : Op.Adjoint;
        Blas.Gemv<Complex>(op, weight, basis.View, adjoint ? x[n..] : x[..n], 1, adjoint ? top : bottom);
        Blas.Gemv<Complex>(op, weight, coupling.View, x[n..], 1, bottom);
    }

    /// <summary>Adds a share of the derivative of T(z) (y + ρ X (z − S)⁻¹ v), by Leibniz's rule.</summary>
    private void AddBorder(Complex z, int derivative, double share, ReadOnlySpan<Complex> v, Span<Complex> sum, ReadOnlySpan<Complex> y)
    {
        using var scratch = Scratch.Open();
        Span<Complex> w = scratch.Copy<Complex>(v).Column(0), mix = scratch.Vector<Complex>(n), image = scratch.Vector<Complex>(n);
        for (int d = derivative; d >= 0; share *= -d-- / length)
        {
            Resolve(z, w, independent: false);
            Blas.Gemv<Complex>(Op.None, 1, basis.View, w, 0, mix);
            if (d == derivative && !y.IsEmpty)
                Vectors.Add<Complex>(1, y, mix);
            function.Apply<Complex>(z, d, mix, image);
            Vectors.Add<Complex>(share, image, sum);
        }
    }

    private void AddAdjointBorder(Complex z, int derivative, double share, ReadOnlySpan<Complex> y, Span<Complex> sum, Span<Complex> image)
    {
        using var scratch = Scratch.Open();
        Span<Complex> w = scratch.Vector<Complex>(Count);
        w.Clear();
        for (int d = 0; d <= derivative; d++)
        {
            function.Apply<Complex>(z, d, y, image, Op.Adjoint);
            Vectors.Scale<Complex>(-d / length, w);
            Blas.Gemv<Complex>(Op.Adjoint, 1, basis.View, image, 1, w);
            for (int j = 0; j < Count; j++)
                w[j] = (w[j] + Vectors.Dot<Complex>(coupling.View.Column(j)[..j], w[..j])) / Complex.Conjugate(Gap(z, j));
        }
        Vectors.Add<Complex>(share, w, sum);
    }

    private Complex Gap(Complex z, int j) => (z - deflated[j].Value) / length;

    /// <summary>v ← ρ (z − S)⁻¹ v, or the same without the values that z is a copy of.</summary>
    private void Resolve(Complex z, Span<Complex> v, bool independent)
    {
        for (int j = Count - 1; j >= 0; j--)
        {
            Complex gap = Gap(z, j);
            bool isCopy = independent && gap.Magnitude * length < Copy * deflated[j].Radius;
            v[j] = isCopy ? 0 : v[j] / (gap == 0 ? Scalar.Epsilon : gap);
            Vectors.Add<Complex>(v[j], coupling.View.Column(j)[..j], v[..j]);
        }
    }

    private double Recover(Complex z, ReadOnlySpan<Complex> vector, Span<Complex> x, bool independent)
    {
        using var scratch = Scratch.Open();
        vector[..n].CopyTo(x);
        if (Count > 0)
        {
            Span<Complex> w = scratch.Copy<Complex>(vector[n..]).Column(0);
            Resolve(z, w, independent);
            Blas.Gemv<Complex>(Op.None, 1, basis.View, w, 1, x);
        }
        Vectors.Normalize(x);
        return function.Residual(z, x);
    }

    /// <summary>Adds (−X w, (z − S) w / ρ), which the first block row takes to zero, so that the second gives c. That is a triangular system for w.</summary>
    private void Constrain(Complex z, Span<Complex> vector, ReadOnlySpan<Complex> c, Span<Complex> sum = default)
    {
        if (Count == 0)
            return;
        using var scratch = Scratch.Open();
        Span<Complex> w = scratch.Vector<Complex>(Count), scaled = scratch.Vector<Complex>(Count), v = vector[n..];
        Blas.Gemv<Complex>(Op.Adjoint, 1, basis.View, vector[..n], 0, w);
        Blas.Gemv<Complex>(Op.Adjoint, 1, coupling.View, v, 1, w);
        for (int j = 0; j < Count; j++)
        {
            w[j] += Vectors.Dot<Complex>(coupling.View.Column(j)[..j], scaled[..j]) - (c.IsEmpty ? 0 : c[j] / weight);
            v[j] += scaled[j] = Gap(z, j) * w[j];
        }
        if (!sum.IsEmpty)
            Vectors.Add<Complex>(1, w, sum);
        Blas.Gemv<Complex>(Op.None, -1, coupling.View, w, 1, v);
        Blas.Gemv<Complex>(Op.None, -1, basis.View, w, 1, vector[..n]);
    }

    /// <summary>The adjoint of what a solve does after its solve with T.</summary>
    private void ConstrainAdjoint(Complex z, Span<Complex> vector)
    {
        using var scratch = Scratch.Open();
        Span<Complex> w = scratch.Vector<Complex>(Count), later = scratch.Vector<Complex>(Count), v = vector[n..];
        Blas.Gemv<Complex>(Op.Adjoint, 1, basis.View, vector[..n], 0, w);
        Blas.Gemv<Complex>(Op.Adjoint, 1, coupling.View, v, 1, w);
        later.Clear();
        for (int j = Count - 1; j >= 0; j--)
        {
            w[j] += Complex.Conjugate(Gap(z, j)) * (later[j] - v[j]);
            Vectors.Add<Complex>(w[j], coupling.View.Column(j)[..j], later[..j]);
            v[j] = w[j] / weight;
        }
        Blas.Gemv<Complex>(Op.None, -1, basis.View, w, 1, vector[..n]);
    }

    private sealed class Inverse(DeflatedFunction owner, ShiftedInverse inverse) : ShiftedInverse(owner.Order)
    {
        public override int Order => owner.Order;

        public override bool Factor(Complex z) => inverse.Factor(Shift = z);

        public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
        {
            using var scratch = Scratch.Open();
            Shift = inverse.Shift;
            bool adjoint = owner.Count > 0 && IsAdjoint(op);
            for (int j = 0; adjoint && j < b.Columns; j++)
                owner.ConstrainAdjoint(Shift, Dense.As<T, Complex>(b).Column(j));
            inverse.Solve(b[..owner.n, ..], op);
            Span<Complex> c = scratch.Vector<Complex>(owner.Count);
            for (int j = 0; owner.Count > 0 && !adjoint && j < b.Columns; j++)
            {
                Span<Complex> column = Dense.As<T, Complex>(b).Column(j);
                column[owner.n..].CopyTo(c);
                column[owner.n..].Clear();
                owner.Constrain(Shift, column, c);
            }
        }

        public override Complex LogDeterminant() => throw new NotSupportedException("Eigenvalues are counted on T itself.");
    }
}
