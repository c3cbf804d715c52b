using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The eigenvalues μ of the dense pencil F + μB, F = iωM + A, at one frequency. For a pole c on the unit circle and P = F + cB, they come from
/// K = P⁻¹(F − cB), whose eigenvalues κ = (μ + c)/(μ − c) are imaginary where |μ| = 1. A step d in frequency turns K into the pencil (K + dN, I + dN), N = iP⁻¹M.
/// Both are kept in a basis in which K is triangular, and in which eigenvalues are decoupled unless they are nearer to each other than to the axis.
/// </summary>
internal sealed class CircleSpectrum(Workspace workspace, ConvergenceMonitor monitor)
{
    // The poles tried are multiples of the golden angle, which avoids the likely values ±1 and ±i.
    private const double PoleStep = 2.399963229728653, Rounding = 4 * Scalar.Epsilon;
    private const int Poles = 21;

    private readonly NativeMatrix<Complex> m = workspace.Matrix<Complex>(), a = workspace.Matrix<Complex>(), b = workspace.Matrix<Complex>();
    private readonly NativeMatrix<Complex> factors = workspace.Matrix<Complex>(), cayley = workspace.Matrix<Complex>(), rate = workspace.Matrix<Complex>();
    private readonly NativeMatrix<Complex> form = workspace.Matrix<Complex>(), coupling = workspace.Matrix<Complex>(), right = workspace.Matrix<Complex>(), values = workspace.Matrix<Complex>();
    private readonly NativeMatrix<double> noise = workspace.Matrix<double>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private Complex pole = Complex.FromPolarCoordinates(1, PoleStep), nextPole = Complex.FromPolarCoordinates(1, PoleStep);
    private double dataError;

    public int Order => a.Rows;

    public double Omega { get; private set; }

    /// <summary>Whether the pencil is singular, in which case nothing else is known.</summary>
    public bool IsSingular { get; private set; }

    /// <summary>Whether an eigenvalue lies on the circle to within rounding error.</summary>
    public bool Touches { get; private set; }

    /// <summary>How many eigenvalues lie inside the circle.</summary>
    public int Inside { get; private set; }

    /// <summary>About the least distance of an eigenvalue from the circle.</summary>
    public double Clearance { get; private set; }

    public ReadOnlyMatrixSpan<Complex> K => cayley.View;

    public ReadOnlyMatrixSpan<Complex> N => rate.View;

    /// <summary>K in the decoupled basis.</summary>
    public ReadOnlyMatrixSpan<Complex> Form => form.View;

    /// <summary>N in the decoupled basis.</summary>
    public ReadOnlyMatrixSpan<Complex> Coupling => coupling.View;

    /// <summary>The basis. For an eigenvalue by itself near the axis it has the eigenvector.</summary>
    public ReadOnlyMatrixSpan<Complex> Basis => right.View;

    /// <summary>First-order bounds on the errors in the κ.</summary>
    public ReadOnlySpan<double> Noise => noise.Span;

    /// <summary>Copies a system. One whose entries, of size 1, are less exact than rounding makes them comes with their error.</summary>
    public void Load(DelaySystem system, double error)
    {
        int n = system.Order;
        system.M.CopyTo(m.Reshape(n, n));
        system.A.CopyTo(a.Reshape(n, n));
        system.B.CopyTo(b.Reshape(n, n));
        dataError = error;
    }

    public Complex Mu(Complex kappa) => pole * (kappa + 1) / (kappa - 1);

    /// <summary>dκ/dω, from K′ = N (I − K).</summary>
    public Complex Slope(int index)
    {
        Complex slope = Coupling[index, index];
        for (int k = 0; k <= index; k++)
            slope -= Coupling[index, k] * Form[k, index];
        return slope;
    }

    /// <summary>t ← T(ω, μ).</summary>
    public void Assemble(Complex mu, MatrixSpan<Complex> t)
    {
        a.View.CopyTo(t);
        Dense.Add(new Complex(0, Omega), m.View, t);
        Dense.Add(mu, b.View, t);
    }

    public void Evaluate(double omega)
    {
        Omega = omega;
        for (int attempt = 0; attempt < 3; attempt++)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            pole = nextPole;
            IsSingular = !TryTransform();
            if (IsSingular)
            {
                nextPole *= Complex.FromPolarCoordinates(1, PoleStep);
                continue;
            }
            form.Assign(K);
            monitor.Cancellation.ThrowIfCancellationRequested();
            Lapack.Gees(form.View, values.Resize(Order), right.Reshape(Order, Order));

            // An eigenvalue near the pole makes K large, and blurs the others.
            double largest = Vectors.Largest<Complex>(values.Span);
            if (largest > 5)
                nextPole = FarthestPole();
            if (largest < 50 + 5 * Order)
                break;
        }
        (Touches, Inside, Clearance) = (IsSingular, 0, double.PositiveInfinity);
        if (!IsSingular)
            Decouple();
    }

    private bool TryTransform()
    {
        Assemble(pole, factors.Reshape(Order, Order));
        monitor.CountFactorizations(1);
        if (!Lapack.Getrf(factors.View, pivots.Resize(Order)).Succeeded)
            return false;
        monitor.Cancellation.ThrowIfCancellationRequested();
        Lapack.Getrs<Complex>(Op.None, factors.View, pivots.Span, cayley.Assign(b.View));
        monitor.Cancellation.ThrowIfCancellationRequested();
        Lapack.Getrs<Complex>(Op.None, factors.View, pivots.Span, rate.Assign(m.View));
        Dense.Scale(-2 * pole, cayley.View);
        Dense.Scale(Complex.ImaginaryOne, rate.View);
        for (int i = 0; i < Order; i++)
            cayley.View[i, i] += 1;
        return Dense.Largest(K) < 1e100 && Dense.Largest(N) < 1e100;
    }

    private Complex FarthestPole()
    {
        (Complex best, double widest) = (pole, 0);
        for (int k = 1; k <= Poles; k++)
        {
            Complex trial = pole * Complex.FromPolarCoordinates(1, k * PoleStep);
            double nearest = 1;
            foreach (Complex kappa in values.Span)
                nearest = kappa == 1 ? nearest : Math.Min(nearest, (Mu(kappa) - trial).Magnitude);
            if (nearest > widest)
                (best, widest) = (trial, nearest);
        }
        return best;
    }

    /// <summary>Finds the unit triangular W of T W = W T′, column after column, in which each entry of T either stays in T′ or is removed by one of W.</summary>
    private void Decouple()
    {
        using var scratch = Scratch.Open();
        int n = Order;
        MatrixSpan<Complex> t = scratch.Copy(Form), kept = form.View, w = scratch.Matrix<Complex>(n, n), left = scratch.Matrix<Complex>(n, n), half = scratch.Matrix<Complex>(n, n);
        Span<Complex> rest = scratch.Vector<Complex>(n), kappa = values.Span;
        double size = Dense.Largest<Complex>(t), equal = 16 * Rounding * Math.Max(size, 1);
        Dense.SetIdentity(w);
        for (int j = 1; j < n; j++)
        {
            t.Column(j).CopyTo(rest);
            for (int i = j - 1; i >= 0; i--)
            {
                Complex gap = kappa[j] - kappa[i];

                // Close to the axis even the eigenvalues of a rounded Jordan block are decoupled, so that their errors show.
                double distance = Math.Min(Math.Abs(kappa[i].Real), Math.Abs(kappa[j].Real));
                bool apart = Scalar.Abs1(gap) > Math.Max(equal, distance * Math.Min(10 * distance, 1));
                (w[i, j], kept[i, j]) = apart ? (rest[i] / gap, Complex.Zero) : (Complex.Zero, rest[i]);
                Vectors.Add<Complex>(apart ? w[i, j] : -kept[i, j], (apart ? t : w).Column(i)[..i], rest);
            }
        }
        Dense.Copy<Complex>(Op.Adjoint, right.View, left);
        Blas.Trsm<Complex>(Side.Left, Triangle.Upper, Op.None, 1, w, left, unitDiagonal: true);
        Blas.Trmm<Complex>(Side.Right, Triangle.Upper, Op.None, 1, w, right.View, unitDiagonal: true);
        Dense.Multiply(N, Basis, half);
        Dense.Multiply<Complex>(left, half, coupling.Reshape(n, n));
        if (!(Dense.Largest(Coupling) < 1e150))
        {
            Touches = IsSingular = true;
            return;
        }
        Dense.Copy<Complex>(Op.Adjoint, left, half);
        Measure(half, size);
    }

    /// <summary>A change Δ in the pencil moves κ by about |1 + κ| yᴴP⁻¹Δ v. Rounding is bounded entry by entry, so that graded matrices keep their accuracy.</summary>
    private void Measure(MatrixSpan<Complex> left, double size)
    {
        using var scratch = Scratch.Open();
        int n = Order;
        MatrixSpan<double> entries = scratch.Matrix<double>(n, n), vectors = scratch.Matrix<double>(n, n), products = scratch.Matrix<double>(n, n);
        Span<double> errors = noise.Resize(n);
        for (int j = 0; j < n; j++)
        {
            errors[j] = Rounding * Math.Max(size, 1) * Vectors.Norm<Complex>(left.Column(j)) * Vectors.Norm(Basis.Column(j));
            Span<Complex> mass = m.View.Column(j), plain = a.View.Column(j), delayed = b.View.Column(j), vector = right.View.Column(j);
            for (int i = 0; i < n; i++)
                (entries[i, j], vectors[i, j]) = (Math.Abs(Omega) * Scalar.Abs1(mass[i]) + Scalar.Abs1(plain[i]) + Scalar.Abs1(delayed[i]), Scalar.Abs1(vector[i]));
        }
        Dense.Multiply<double>(entries, vectors, products);
        monitor.Cancellation.ThrowIfCancellationRequested();
        Lapack.Getrs<Complex>(Op.Adjoint, factors.View, pivots.Span, left);
        for (int j = 0; j < n; j++)
        {
            double change = dataError * Vectors.Norm<Complex>(left.Column(j)) * Vectors.Norm(Basis.Column(j));
            for (int i = 0; i < n; i++)
                change += Rounding * Scalar.Abs1(left[i, j]) * products[i, j];
            Complex kappa = Form[j, j];
            double stretch = 1 + kappa.Real * kappa.Real + kappa.Imaginary * kappa.Imaginary;
            errors[j] += Math.Sqrt(stretch) * change;
            Touches |= !(Math.Abs(kappa.Real) > errors[j]);
            Inside += kappa.Real < 0 ? 1 : 0;
            Clearance = Math.Min(Clearance, 2 * Math.Abs(kappa.Real) / stretch);
        }
    }
}
