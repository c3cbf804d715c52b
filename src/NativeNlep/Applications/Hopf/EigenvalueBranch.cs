using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// Follows one eigenvalue λ(μ) of the balanced problem and its vector x by Newton's method, which gives δλ = Offset + Slope δμ.
/// Residuals are summed in twice the working precision: in a stiff problem plain ones are rounding error long before λ is accurate.
/// </summary>
internal sealed class EigenvalueBranch(Workspace workspace, BalancedPencil problem, ConvergenceMonitor monitor)
{
    private readonly Factorization<Complex> factors = new(workspace);
    private readonly NativeMatrix<Complex> vector = workspace.Matrix<Complex>(), products = workspace.Matrix<Complex>();
    private Complex mu, lambda;
    private bool started;

    public Span<Complex> Vector => vector.Span;

    /// <summary>The distance to the eigenvalue at this μ.</summary>
    public Complex Offset { get; private set; }

    /// <summary>dλ/dμ.</summary>
    public Complex Slope { get; private set; }

    /// <summary>What the slope would be without cancellation between the entries of Bx.</summary>
    public double SlopeScale { get; private set; }

    /// <summary>The rounding error of <see cref="Offset"/>.</summary>
    public double Floor { get; private set; }

    /// <summary>How far λ may move when the entries of the matrices are rounded.</summary>
    public double Sensitivity { get; private set; }

    /// <summary>How far λ may move under any perturbation of that norm. Near a multiple zero this is as large as λ.</summary>
    public double Uncertainty { get; private set; }

    /// <summary>Forgets the vector. The next linearisation finds one by inverse iteration.</summary>
    public void Restart() => started = false;

    /// <summary>Returns false if the numbers are no longer finite.</summary>
    public bool Linearize(Complex mu, Complex lambda)
    {
        if (!(mu.Magnitude + lambda.Magnitude < 1e100))
            return false;
        (this.mu, this.lambda) = (mu, lambda);
        problem.Pencil.Factor(factors, mu, lambda, monitor);
        if (!started && !FindVector())
            return false;

        using var scratch = Scratch.Open();
        int n = Vector.Length;
        Span<Complex> y = scratch.Copy<Complex>(vector.View).Column(0);
        factors.Solve(y, Op.Adjoint);
        if (!TryNormalize(y))
            return false;
        MatrixSpan<Complex> images = products.Reshape(n, 3);
        Span<Complex> ax = images.Column(0), bx = images.Column(1), mx = images.Column(2);
        double bound = Multiply(problem.A, Vector, ax, y) + mu.Magnitude * Multiply(problem.B, Vector, bx, y)
            + lambda.Magnitude * Multiply(problem.M, Vector, mx, y);

        (Complex residual, double terms, double slopeTerms) = (0, 0, 0);
        for (int i = 0; i < n; i++)
        {
            residual += Complex.Conjugate(y[i]) * (ax[i] + mu * bx[i] - lambda * mx[i]);
            terms += Scalar.Abs1(y[i]) * (Scalar.Abs1(ax[i]) + Scalar.Abs1(mu * bx[i]) + Scalar.Abs1(lambda * mx[i]));
            slopeTerms += Scalar.Abs1(y[i]) * Scalar.Abs1(bx[i]);
        }
        Complex mass = Vectors.Dot<Complex>(y, mx);
        (Offset, Slope, SlopeScale) = (residual / mass, Vectors.Dot<Complex>(y, bx) / mass, slopeTerms / mass.Magnitude);
        (Floor, Sensitivity) = (Scalar.Epsilon * terms / mass.Magnitude, Scalar.Epsilon * bound / mass.Magnitude);
        Uncertainty = Scalar.Epsilon * problem.Pencil.LambdaScale(mu.Magnitude) * problem.Pencil.NormM / mass.Magnitude;
        return Complex.IsFinite(Offset) && Complex.IsFinite(Slope);
    }

    /// <summary>Corrects the vector for a step of μ. Returns false if it is no longer finite.</summary>
    public bool Advance(Complex step)
    {
        Span<Complex> correction = products.View.Column(0);
        Vectors.Add(mu + step, products.View.Column(1), correction);
        Vectors.Add(-(lambda + Offset + Slope * step), products.View.Column(2), correction);
        if (!double.IsFinite(Vectors.Largest<Complex>(correction)))
            return false;
        factors.Solve(correction);
        Vectors.Add(-Complex.One, correction, Vector);
        return TryNormalize(Vector);
    }

    private bool FindVector()
    {
        using var scratch = Scratch.Open();
        int n = problem.Pencil.Order;
        MatrixSpan<Complex> x = vector.Reshape(n, 1), image = scratch.Matrix<Complex>(n, 1);
        new SeededRandom(monitor.Options.Seed).Fill(x);
        for (int step = 0; step < 3; step++)
        {
            problem.Pencil.M.Multiply<Complex>(x, image);
            factors.Solve(image);
            image.CopyTo(x);
            if (!TryNormalize(Vector))
                return false;
        }
        return started = true;
    }

    private static bool TryNormalize(Span<Complex> x) => Vectors.Largest<Complex>(x) is > 0 and < double.PositiveInfinity && Vectors.Normalize(x) > 0;

    /// <summary>image ← matrix · x, with the rounding errors of every product and sum carried along. Returns |y|ᵀ |matrix| |x|.</summary>
    private static double Multiply(SparseMatrix<double> matrix, ReadOnlySpan<Complex> x, Span<Complex> image, ReadOnlySpan<Complex> y)
    {
        using var scratch = Scratch.Open();
        Span<double> sums = Scalar.Parts(image), errors = scratch.Vector<double>(sums.Length);
        ReadOnlySpan<int> starts = matrix.Starts, rows = matrix.RowIndices;
        ReadOnlySpan<double> values = matrix.Values;
        sums.Clear();
        errors.Clear();
        double bound = 0;
        for (int j = 0; j < x.Length; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                int i = rows[k];
                Accumulate(values[k], x[j].Real, ref sums[2 * i], ref errors[2 * i]);
                Accumulate(values[k], x[j].Imaginary, ref sums[2 * i + 1], ref errors[2 * i + 1]);
                bound += Scalar.Abs1(y[i]) * Math.Abs(values[k]) * Scalar.Abs1(x[j]);
            }
        }
        Vectors.Add(1.0, errors, sums);
        return bound;
    }

    private static void Accumulate(double a, double x, ref double sum, ref double error)
    {
        double product = a * x, total = sum + product, added = total - sum;
        error += Math.FusedMultiplyAdd(a, x, -product) + (sum - (total - added) + (product - added));
        sum = total;
    }
}
