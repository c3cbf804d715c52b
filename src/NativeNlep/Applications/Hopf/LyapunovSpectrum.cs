using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>A computed eigenvalue of the Lyapunov eigenvalue problem.</summary>
/// <param name="Mu">Its value.</param>
/// <param name="Blur">A generous bound on its error, which allows for its being multiple.</param>
/// <param name="MayBeInfinite">Whether it could be what rounding has made of an infinite one.</param>
internal readonly record struct LyapunovSolution(Complex Mu, double Blur, bool MayBeInfinite = false);

/// <summary>
/// The eigenvalues μ of (A + μB) Z Mᵀ + M Z (A + μB)ᵀ = 0 in ever wider rings around 0, by dense Lyapunov inverse iteration. The iterates
/// are kept as a Krylov space, since the last one alone does not converge where ±μ or a conjugate pair tie. For a small problem the step is
/// applied to a whole basis, and QR gives every μ.
/// </summary>
internal sealed class LyapunovSpectrum(Workspace workspace, ConvergenceMonitor monitor, int mostSolutions)
{
    private const int FirstCount = 4;
    private const double KrylovTolerance = 1e-10;

    // Relative to the operator's norm, values above these bounds are accurate, good enough to polish, and more than rounding error.
    private const double Accurate = 1e-5, Tolerable = 1e-10, Negligible = 1e-13;

    // Rounding turns a Jordan block at infinity into values below the first share of that norm, with μ beyond the second multiple of ‖A‖ / ‖B‖.
    private const double Jordan = 1e-2, Horizon = 1e4;

    private readonly LyapunovOperator op = new(workspace, monitor);
    private readonly PartialSchurSolver<double> krylov = new(workspace);
    private readonly List<LyapunovSolution> ring = [];
    private bool exhaustive, doubtful;
    private int count, rings;

    /// <summary>The solutions that the last <see cref="Widen"/> added, in ascending |μ|. Those on its inner edge may have been given before.</summary>
    public IReadOnlyList<LyapunovSolution> Ring => ring;

    /// <summary>The outer edge of the ring.</summary>
    public double Radius { get; private set; }

    /// <summary>Why there is no further ring, if there is none.</summary>
    public StopReason? End { get; private set; }

    /// <summary>Whether the rings are sure to hold every solution.</summary>
    public bool IsComplete => exhaustive && !doubtful && op.Damping == 0;

    /// <summary>Nonzero where the problem is singular, and the solutions are those of λᵢ + λⱼ = twice this.</summary>
    public double Damping => op.Damping;

    private int MostCount => Math.Min(mostSolutions, op.Order);

    public static void RequireRoom(int order, bool exhaustive)
    {
        double length = order * (order + 1.0) / 2;
        double largest = length * (exhaustive ? length : new KrylovTask(FirstCount, KrylovTolerance).Dimensions(int.MaxValue).Size);
        double entries = (exhaustive ? 3 : 1) * largest + 16.0 * order * order;
        if (!MemoryLimit.Fits<double>(largest, entries))
            throw MemoryLimit.Refusal<double>($"Dense Lyapunov inverse iteration of order {order}", largest, entries, "Use the low-rank method.");
    }

    public void Start(HopfPencil pencil, bool exhaustive)
    {
        (op.Pencil, op.Damping, this.exhaustive, doubtful) = (pencil, 0, exhaustive, false);
        (count, rings, Radius, End) = (Math.Min(FirstCount, MostCount), 0, 0, null);
    }

    public void Widen()
    {
        ring.Clear();
        if (op.Pencil.NormB == 0)
        {
            (Radius, End) = (double.PositiveInfinity, StopReason.TooFewEigenvalues);
            return;
        }
        if (++rings == 1)
            op.Damping = NeededDamping();

        if (ChooseShift() is not (double shift, double norm, double outer))
        {
            // Far out, μB alone may be singular to working precision.
            End = Radius > 100 * op.Pencil.MuScale ? StopReason.TooFewEigenvalues : StopReason.Breakdown;
            return;
        }
        outer = outer > Horizon * op.Pencil.MuScale ? double.PositiveInfinity : outer;
        if (exhaustive)
            WidenByQr(shift, norm, outer);
        else
            WidenByKrylov(shift, norm, outer);
        StopReason? limit = monitor.EndIteration(rings, 0, 1);
        End ??= double.IsFinite(Radius) ? limit : StopReason.TooFewEigenvalues;
        ring.Sort(static (first, second) => first.Mu.Magnitude.CompareTo(second.Mu.Magnitude));
    }

    /// <summary>
    /// Factors for a shift from which the next ring can be seen, and says how far that reaches. A solution at or near the shift, above all
    /// a defective one, gives the step a norm that drowns the others, so the shift starts well inside the last ring and moves out as it must.
    /// </summary>
    private (double Shift, double Norm, double Outer)? ChooseShift()
    {
        double least = 1.37e3 * op.Pencil.Resolution, accurate = op.Damping > 0 ? Tolerable : Accurate;
        (double Shift, double Norm, double Outer) best = (0, double.PositiveInfinity, 1);
        for (double shift = 7.3e-3 * Radius; shift < 10 * (Radius + op.Pencil.MuScale) && !monitor.IsCancelled; shift = Math.Max(7.7 * shift, least))
        {
            double norm = op.TryShift(shift) ? op.EstimateNorm() : double.PositiveInfinity, needed = 2 * (Radius + shift) + least;
            if (accurate * norm * needed <= 1)
                return (shift, norm, 1 / (accurate * norm));
            best = norm * needed < best.Norm * best.Outer ? (shift, norm, needed) : best;
        }
        doubtful = true;
        return Tolerable * best.Norm * best.Outer <= 1 && op.TryShift(best.Shift) ? best : null;
    }

    /// <summary>Zero, unless an eigenvalue is zero at several unrelated μ, and so at all: a conserved quantity does that.</summary>
    private double NeededDamping()
    {
        using var scratch = Scratch.Open();
        HopfPencil pencil = op.Pencil;
        Span<Complex> lambda = scratch.Vector<Complex>(pencil.Order);
        int paired = 0;
        double damping = 0;
        foreach (double factor in (ReadOnlySpan<double>)[-0.6180339, 0.2718281, 0])
        {
            double mu = factor * pencil.MuScale, scale = pencil.LambdaScale(pencil.MuScale), noise = Scalar.Epsilon * scale;
            Interrupted.ThrowIf(monitor.Cancellation);
            pencil.Eigenvalues(mu, lambda);
            if (!HasMirrored(lambda, 100 * noise) && factor != 0)
                return 0;

            // This balances the change in the solutions against the rounding errors of the nearly singular equation.
            damping = Math.Sqrt(noise * Math.Max(pencil.SlowScale(mu, lambda), 1e6 * noise));
            foreach (ref Complex value in lambda)
                value = value.Magnitude <= 1e-6 * scale ? double.PositiveInfinity : value;
            paired += factor != 0 && HasMirrored(lambda, 100 * noise) ? 1 : 0;
        }

        // A lasting pair ±λ can meet at zero and run along the axis, where no μ is the first.
        return paired < 2 ? damping
            : throw new SingularProblemException("Two nonzero eigenvalues add up to zero at every mu, as in an undamped system, so Hopf points are not isolated.");
    }

    private static bool HasMirrored(ReadOnlySpan<Complex> lambda, double tolerance) =>
        HopfPencil.NearestMirrored(lambda) is var (first, second) && (first + second).Magnitude <= tolerance;

    private void WidenByKrylov(double shift, double norm, double outer)
    {
        var task = new KrylovTask(count, KrylovTolerance) { Offset = -shift };
        PartialSchurSolver<double>.RequireRoom(op.Order, task, advice: "Lower MaxSolutions, or use the low-rank method.");
        StopReason status = krylov.Find(op, task, monitor);
        int locked = krylov.Result.Locked;
        End = status == StopReason.Converged ? null : status;
        if (locked == 0)
            return;

        double farthest = 0;
        for (int i = 0; i < locked; i++)
        {
            Complex theta = krylov.Result.Eigenvalue(i);
            bool finite = theta.Magnitude > Negligible * norm;
            farthest = Math.Max(farthest, finite ? (shift + 1 / theta).Magnitude : double.PositiveInfinity);
            if (finite)
                Offer(Solution(shift, theta, mayBeInfinite: theta.Magnitude < Jordan * norm && (1 / theta).Magnitude > Horizon * op.Pencil.MuScale), outer);
        }
        farthest = locked == op.Order ? double.PositiveInfinity : farthest;
        Radius = Math.Max(Radius, Math.Min(farthest, outer));
        if (End is not null || farthest >= outer)
            return;
        if (count == MostCount)
            End = StopReason.IterationLimit;
        count = Math.Min(4 * count, MostCount);
    }

    private void WidenByQr(double shift, double norm, double outer)
    {
        using var scratch = Scratch.Open();
        int order = op.Order;
        MatrixSpan<double> step = scratch.Matrix<double>(order, order), left = scratch.Matrix<double>(order, order), right = scratch.Matrix<double>(order, order);
        Span<Complex> theta = scratch.Vector<Complex>(order);
        Dense.SetIdentity(left);
        for (int j = 0; j < order && !monitor.IsCancelled; j++)
        {
            op.Apply(left.Column(j), step.Column(j));
            monitor.CountApplications(1);
        }
        if (monitor.IsCancelled)
            return;
        Lapack.Geev(step, theta, left, right);
        for (int i = 0; i < order; i++)
        {
            double size = theta[i].Magnitude;
            if (size > Negligible * norm)
                Offer(Solution(shift, theta[i], mayBeInfinite: size < Jordan * norm && size * Overlap(left, right, theta, i) < 100 * Scalar.Epsilon * norm), outer);
        }
        Radius = outer;
    }

    private void Offer(in LyapunovSolution solution, double outer)
    {
        if (solution.Mu.Magnitude >= (1 - 1e-6) * Radius && solution.Mu.Magnitude <= outer)
            ring.Add(solution);
    }

    private LyapunovSolution Solution(double shift, Complex theta, bool mayBeInfinite) =>
        new(shift + 1 / theta, (op.Damping > 0 ? 1e-2 : 1e-4) * (1 / theta.Magnitude + Math.Abs(shift)) + op.Pencil.Resolution, mayBeInfinite);

    /// <summary>|yᴴx| for unit eigenvectors, the reciprocal of the eigenvalue's condition number. A conjugate pair shares two columns.</summary>
    private static double Overlap(ReadOnlyMatrixSpan<double> y, ReadOnlyMatrixSpan<double> x, ReadOnlySpan<Complex> theta, int index)
    {
        if (theta[index].Imaginary == 0)
            return Math.Abs(Vectors.Dot(y.Column(index), x.Column(index)));
        int re = theta[index].Imaginary > 0 ? index : index - 1, im = re + 1;
        return double.Hypot(Vectors.Dot(y.Column(re), x.Column(re)) + Vectors.Dot(y.Column(im), x.Column(im)),
            Vectors.Dot(y.Column(re), x.Column(im)) - Vectors.Dot(y.Column(im), x.Column(re)));
    }
}
