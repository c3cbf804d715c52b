using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// A low-rank solution of K W Mᵀ + M W Kᵀ = B z zᵀ Mᵀ + M z zᵀ Bᵀ, where K = A + σB, by Galerkin projection on a rational Krylov space with
/// adaptive poles, in the manner of Druskin and Simoncini. The space is spanned by (K − sM)⁻¹F with F = [Mz, Bz]. Each pole s is the mirrored
/// Ritz value at which that shifted system has the largest residual. An eigenvalue that the space lacks leaves its share of F, about 1 / √n,
/// in the residual at every s, so a tolerance well below that brings in the pairs near the axis whatever their frequency.
/// </summary>
internal sealed class RationalKrylovLyapunov(Workspace workspace, HopfPencil pencil, ConvergenceMonitor monitor, int capacity)
{
    // Residuals are estimated from their products with this many random vectors Ω.
    private const int Probes = 4;

    // Directions in which W is below this share of its norm are dropped.
    private const double Truncation = 1e-9;

    private readonly ProjectionSpace space = new(workspace, pencil, capacity);
    private readonly Factorization<double> realFactors = new(workspace);
    private readonly Factorization<Complex> complexFactors = new(workspace);
    private readonly BartelsStewart<double> small = new(workspace);

    // [F, KᵀΩ, MᵀΩ], its products with the basis, and ΩᵀF.
    private readonly NativeMatrix<double> tall = workspace.Matrix<double>(), products = workspace.Matrix<double>(), probedRight = workspace.Matrix<double>();

    // The Schur form Q T Qᵀ of the projected M⁻¹K, and the products in its coordinates, with M⁻¹F in the place of F.
    private readonly NativeMatrix<double> form = workspace.Matrix<double>(), rotation = workspace.Matrix<double>(), rotated = workspace.Matrix<double>();
    private readonly NativeMatrix<Complex> ritzValues = workspace.Matrix<Complex>();
    private double shift;
    private int multiplied;

    /// <summary>Builds the space for one equation. Returns false if it is cancelled or runs out of room first.</summary>
    public bool Solve(double shift, ReadOnlySpan<double> z, ref SeededRandom random)
    {
        this.shift = shift;
        Prepare(z, ref random);
        using var scratch = Scratch.Open();
        Span<double> spare = scratch.Vector<double>(z.Length);
        for (int steps = 0; ; steps++)
        {
            int size = space.Size;
            Reduce();
            (Complex pole, double excess) = steps == 0 ? (NearestPole, double.PositiveInfinity) : WorstPole();
            if (excess <= 1 || size == pencil.Order)
                return true;
            if (size == space.Capacity || monitor.IsCancelled)
                return false;
            if (pole.Imaginary == 0)
                Expand(realFactors, pole.Real);
            else
                Expand(complexFactors, pole);
            if (space.Size == size)
            {
                random.Fill<double>(spare);
                space.Add(spare, negligible: 0);
            }
        }
    }

    /// <summary>Adds the range of W to a space, the dominant directions first. Returns false if that ran out of room.</summary>
    public bool AddRangeTo(ProjectionSpace target)
    {
        using var scratch = Scratch.Open();
        int size = space.Size;
        MatrixSpan<double> w = scratch.Matrix<double>(size, size), directions = scratch.Matrix<double>(size, size);
        Span<double> weights = scratch.Vector<double>(size), vector = scratch.Vector<double>(pencil.Order);
        Span<int> order = scratch.Vector<int>(size);
        if (size < pencil.Order && SolveProjected(w))
        {
            Lapack.Syevd(Triangle.Upper, w, weights);
            Dense.Multiply<double>(rotation.View, w, directions);
        }
        else
        {
            weights.Fill(1);
            Dense.SetIdentity(directions);
        }
        for (int j = 0; j < size; j++)
            (weights[j], order[j]) = (-Math.Abs(weights[j]), j);
        weights.Sort(order);
        for (int j = 0; j < size && weights[j] < Truncation * weights[0]; j++)
        {
            Dense.Multiply<double>(space.Basis, directions[.., order[j]..(order[j] + 1)], vector);
            if (!target.Add(vector, negligible: Truncation * weights[0] / weights[j]))
                return false;
        }
        return true;
    }

    /// <summary>A pole nearer the axis than this could not be told from an eigenvalue on it.</summary>
    private double NearestPole => 1e3 * Scalar.Epsilon * Math.Max(pencil.LambdaScale(shift), 1);

    private void Prepare(ReadOnlySpan<double> z, ref SeededRandom random)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> all = tall.Reshape(z.Length, 2 + 2 * Probes), omega = scratch.Matrix<double>(z.Length, Probes);
        pencil.M.Multiply<double>(z, all.Column(0));
        pencil.B.Multiply<double>(z, all.Column(1));
        Vectors.Normalize(all.Column(0));
        if (Vectors.Normalize(all.Column(1)) == 0)
            all.Column(0).CopyTo(all.Column(1));

        // With entries of variance 1 / Probes, ‖Ωᵀr‖ is about ‖r‖.
        random.Fill(omega);
        Dense.Scale(Math.Sqrt(3.0 / Probes), omega);
        pencil.A.Multiply<double>(omega, all[.., 2..^Probes], Op.Transpose);
        pencil.B.Multiply(Op.Transpose, shift, omega, 1.0, all[.., 2..^Probes]);
        pencil.M.Multiply<double>(omega, all[.., ^Probes..], Op.Transpose);
        Dense.Multiply<double>(Op.Transpose, Op.None, omega, all[.., ..2], probedRight.Reshape(Probes, 2));
        products.Reshape(space.Capacity, all.Columns);
        space.Truncate(multiplied = 0);
        space.Add(z);
    }

    private void Reduce()
    {
        int size = space.Size;
        Dense.Multiply<double>(Op.Transpose, Op.None, space.Basis[.., multiplied..], tall.View, products.View[multiplied..size, ..]);
        multiplied = size;
        space.Project(out ReadOnlyMatrixSpan<double> a, out ReadOnlyMatrixSpan<double> b, out ReadOnlyMatrixSpan<double> m);

        using var scratch = Scratch.Open();
        MatrixSpan<double> k = form.Assign(a), projected = scratch.Copy<double>(products.View[..size, ..]);
        Dense.Add(shift, b, k);
        if (pencil.HasMass)
        {
            // The projection of an indefinite M may be singular.
            MatrixSpan<double> mass = scratch.Copy(m);
            Span<int> pivots = scratch.Vector<int>(size);
            Lapack.Getrf(mass, pivots);
            for (int i = 0; i < size; i++)
                mass[i, i] = Math.CopySign(Math.Max(Math.Abs(mass[i, i]), Scalar.Epsilon * pencil.NormM), mass[i, i]);
            Lapack.Getrs(Op.None, mass, pivots, k);
            Lapack.Getrs(Op.None, mass, pivots, projected[.., ..2]);
        }
        Lapack.Gees(k, ritzValues.Resize(size), rotation.Reshape(size, size));
        Dense.Multiply<double>(Op.Transpose, Op.None, rotation.View, projected, rotated.Reshape(size, projected.Columns));
    }

    /// <summary>The next pole, and by what factor the residual there exceeds the tolerance.</summary>
    private (Complex Pole, double Excess) WorstPole()
    {
        using var scratch = Scratch.Open();
        Span<Complex> y = scratch.Vector<Complex>(space.Size);
        (Complex worst, double largest) = (NearestPole, 0);
        foreach (Complex theta in ritzValues.Span)
        {
            // The mirror image of an unstable value would lie among the stable ones, so its pole stays on the right.
            var pole = new Complex(Math.Max(Math.Max(-theta.Real, 0.6 * theta.Real), NearestPole + 1e-6 * theta.Magnitude), theta.Imaginary);
            for (int column = 0; column < 2 && theta.Imaginary >= 0; column++)
            {
                double excess = Excess(pole, column, y);
                if (!(excess <= largest))
                    (worst, largest) = (pole, double.IsNaN(excess) ? double.PositiveInfinity : excess);
            }
        }
        return (worst, largest);
    }

    /// <summary>Solves the projected (K − sM) y = f for a column of F, and gives its residual over the tolerance, or over its rounding error.</summary>
    private double Excess(Complex pole, int column, Span<Complex> y)
    {
        Vectors.Convert<double, Complex>(rotated.View.Column(column), y);
        SolveShifted(form.View, pole, y);
        double residual = 0;
        for (int probe = 0; probe < Probes; probe++)
        {
            ReadOnlySpan<double> stiffness = rotated.View.Column(2 + probe), mass = rotated.View.Column(2 + Probes + probe);
            Complex sum = probedRight.View[probe, column];
            for (int i = 0; i < y.Length; i++)
                sum -= (stiffness[i] - pole * mass[i]) * y[i];
            residual = double.Hypot(residual, sum.Magnitude);
        }
        return residual / (1e-3 / Math.Sqrt(pencil.Order) + 100 * Scalar.Epsilon * pencil.LambdaScale(shift) * pencil.NormM * Vectors.Norm<Complex>(y));
    }

    /// <summary>Solving for the residual gives the same space as solving for F, with less cancellation.</summary>
    private void Expand<T>(Factorization<T> factors, T pole) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int size = space.Size, width = 0;
        MatrixSpan<T> residuals = scratch.Matrix<T>(pencil.Order, 2);
        Span<T> x = scratch.Vector<T>(pencil.Order), schurCoordinates = scratch.Vector<T>(size), coordinates = scratch.Vector<T>(size);
        Span<Complex> y = scratch.Vector<Complex>(size);
        for (int column = 0; column < 2; column++)
        {
            double excess = Excess(Scalar.ToComplex(pole), column, y);
            if (excess <= 1)
                continue;
            Span<T> residual = residuals.Column(width++);
            Vectors.Convert<double, T>(tall.View.Column(column), residual);

            // Where the projected solution is far off, its residual would drown F.
            if (!(excess < 1e4 * Math.Sqrt(pencil.Order)))
                continue;
            Vectors.Convert<Complex, T>(y, schurCoordinates);
            Dense.Apply<double, T>(Op.None, T.One, rotation.View, schurCoordinates, T.Zero, coordinates);
            Dense.Apply<double, T>(Op.None, T.One, space.Basis, coordinates, T.Zero, x);
            pencil.AddProduct<T>(-T.One, Scalar.From<T>(shift), pole, x, residual);
        }
        if (width == 0)
            return;
        pencil.Factor(factors, Scalar.From<T>(shift), pole, monitor);
        factors.Solve(residuals[.., ..width]);
        monitor.CountApplications(width);
        Span<Complex> solution = scratch.Vector<Complex>(pencil.Order);
        for (int column = 0; column < width; column++)
        {
            Vectors.Convert<T, Complex>(residuals.Column(column), solution);
            space.Add(solution);
        }
    }

    /// <summary>W in Schur coordinates. Returns false if the equation is singular, or W is zero.</summary>
    private bool SolveProjected(MatrixSpan<double> w)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> t = scratch.Copy<double>(form.View);

        // At a shift that is nearly a solution, that one would be all that is left of W after truncation. A little damping prevents it.
        (Complex first, Complex second) = HopfPencil.NearestMirrored(ritzValues.Span);
        double damping = 1e-3 * pencil.SlowScale(shift, ritzValues.Span);
        for (int i = 0; i < t.Rows && (first + second).Magnitude < damping; i++)
            t[i, i] -= damping;
        if (!small.FactorLyapunov(t))
            return false;
        w.Clear();
        Blas.Ger(1.0, rotated.View.Column(0), rotated.View.Column(1), w);
        Blas.Ger(1.0, rotated.View.Column(1), rotated.View.Column(0), w);
        small.Solve(w, w);
        return Dense.Largest<double>(w) > 0;
    }

    /// <summary>y ← (T − sI)⁻¹ y, for a real Schur form.</summary>
    private static void SolveShifted(ReadOnlyMatrixSpan<double> t, Complex s, Span<Complex> y)
    {
        for (int last = t.Rows - 1, first; last >= 0; last = first - 1)
        {
            first = SchurForm.StartsPair(t, last - 1) ? last - 1 : last;
            Complex upper = t[first, first] - s, lower = t[last, last] - s;
            if (first == last)
            {
                y[last] /= lower;
            }
            else
            {
                Complex determinant = upper * lower - t[first, last] * t[last, first];
                (y[first], y[last]) = ((lower * y[first] - t[first, last] * y[last]) / determinant, (upper * y[last] - t[last, first] * y[first]) / determinant);
            }
            for (int j = first; j <= last; j++)
            {
                ReadOnlySpan<double> above = t.Column(j)[..first];
                for (int i = 0; i < above.Length; i++)
                    y[i] -= above[i] * y[j];
            }
        }
    }
}
