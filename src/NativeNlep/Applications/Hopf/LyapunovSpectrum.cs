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
    private const int FirstCount = 4, MostFailedShifts = 8;
    private const double KrylovTolerance = 1e-10;

    // Relative to the operator's norm, a value above the first bound has about nine digits, and one below the second is rounding error.
    private const double Accurate = 1e-7, Negligible = 1e-13;

    // Rounding turns a Jordan block at infinity into values below the first share of that norm, with μ beyond the second multiple of ‖A‖ / ‖B‖.
    private const double Jordan = 1e-2, Horizon = 1e4;

    private readonly LyapunovOperator op = new(workspace, monitor);
    private readonly PartialSchurSolver<double> krylov = new(workspace);
    private readonly List<LyapunovSolution> ring = [];
    private bool exhaustive;
    private int count, rings;

    /// <summary>The solutions that the last <see cref="Widen"/> added, in ascending |μ|. Those on its inner edge may have been given before.</summary>
    public IReadOnlyList<LyapunovSolution> Ring => ring;

    /// <summary>The outer edge of the ring.</summary>
    public double Radius { get; private set; }

    /// <summary>Why there is no further ring, if there is none.</summary>
    public StopReason? End { get; private set; }

    /// <summary>Whether the rings are sure to hold every solution.</summary>
    public bool IsComplete => exhaustive && op.Damping == 0;

    /// <summary>Nonzero where the problem is singular, and the solutions are those of λᵢ + λⱼ = twice this.</summary>
    public double Damping => op.Damping;

    private int MostCount => Math.Min(mostSolutions, op.Order);

    public static void RequireRoom(int order, bool exhaustive)
    {
        double length = order * (order + 1.0) / 2, largest = length * (exhaustive ? length : new KrylovTask(FirstCount, KrylovTolerance).Dimensions(int.MaxValue).Size);
        double entries = (exhaustive ? 3 : 1) * largest + 16.0 * order * order;
        if (!MemoryLimit.Fits<double>(largest, entries))
            throw MemoryLimit.Refusal<double>($"Dense Lyapunov inverse iteration of order {order}", largest, entries, "Use the low-rank method.");
    }

    public void Start(HopfPencil pencil, bool exhaustive)
    {
        (op.Pencil, op.Damping, this.exhaustive) = (pencil, 0, exhaustive);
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

        // A solution at or near the shift drowns those far away, so each ring has its shift well inside the last, yet away from 0.
        double shift = 7.3e-4 * Radius;
        for (int failed = 0; !op.TryShift(shift); failed++)
        {
            shift = failed < MostFailedShifts ? Math.Max(31.7 * shift, 1.37e3 * op.Pencil.Resolution)
                : throw new SingularProblemException("The Lyapunov equation is singular to working precision at every shift that was tried.");
        }
        if (exhaustive)
            WidenByQr(shift);
        else
            WidenByKrylov(shift);
        StopReason? limit = monitor.EndIteration(rings, 0, 1);
        End ??= double.IsFinite(Radius) ? limit : StopReason.TooFewEigenvalues;
        ring.Sort(static (first, second) => first.Mu.Magnitude.CompareTo(second.Mu.Magnitude));
    }

    /// <summary>Zero, unless two λ add up to zero at several unrelated μ, and so at all: a conserved quantity does that.</summary>
    private double NeededDamping()
    {
        using var scratch = Scratch.Open();
        HopfPencil pencil = op.Pencil;
        Span<Complex> lambda = scratch.Vector<Complex>(pencil.Order);
        double damping = 0;
        foreach (double factor in (ReadOnlySpan<double>)[-0.6180339, 0.0271828, 0])
        {
            double mu = factor * pencil.MuScale, noise = Scalar.Epsilon * pencil.LambdaScale(mu == 0 ? pencil.MuScale : mu);
            pencil.Eigenvalues(mu, lambda);
            (Complex first, Complex second) = HopfPencil.NearestMirrored(lambda);
            if (!((first + second).Magnitude <= 100 * noise))
                return 0;

            // This balances the change in the solutions against the rounding errors of the nearly singular equation.
            damping = Math.Sqrt(noise * Math.Max(pencil.SlowScale(mu, lambda), 1e6 * noise));
        }
        return damping;
    }

    private void WidenByKrylov(double shift)
    {
        var task = new KrylovTask(count, KrylovTolerance) { Offset = -shift };
        PartialSchurSolver<double>.RequireRoom(op.Order, task, advice: "Lower MaxSolutions, or use the low-rank method.");
        StopReason status = krylov.Find(op, task, monitor);
        int locked = krylov.Result.Locked;
        End = status == StopReason.Converged ? null : status;
        if (locked == 0)
            return;

        double norm = Dense.Largest<double>(krylov.Result.Form), outer = OuterEdge(shift, norm), farthest = 0;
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

    private void WidenByQr(double shift)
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
        double norm = Dense.Largest<double>(step), outer = OuterEdge(shift, norm);
        Lapack.Geev(step, theta, left, right);
        for (int i = 0; i < order; i++)
        {
            double size = theta[i].Magnitude;
            if (size > Negligible * norm)
                Offer(Solution(shift, theta[i], mayBeInfinite: size < Jordan * norm && size * Overlap(left, right, theta, i) < 100 * Scalar.Epsilon * norm), outer);
        }
        Radius = outer;
    }

    /// <summary>How far out the solutions are accurate. The last ring takes all that are left.</summary>
    private double OuterEdge(double shift, double norm)
    {
        double edge = Math.Max(1 / (Accurate * norm), 2 * (Radius + shift) + op.Pencil.Resolution);
        return edge > Horizon * op.Pencil.MuScale ? double.PositiveInfinity : edge;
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
