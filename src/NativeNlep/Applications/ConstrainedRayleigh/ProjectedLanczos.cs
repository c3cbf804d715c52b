using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The Lanczos process for PAP on the null space of Cᵀ, less one deflated vector if there is one. The basis may be kept orthogonal.
/// Otherwise it is the three-term recurrence alone, which like conjugate gradients converges without that, and need not keep the whole basis.
/// </summary>
internal sealed class ProjectedLanczos(Workspace workspace, ILinearOperator<double> a, ConstraintSpace constraints, bool isOrthogonal, int basisMegabytes, ConvergenceMonitor monitor)
{
    // Each run overwrites the vectors of the last. Those beyond the room for them take turns in three spare ones.
    private readonly List<NativeMatrix<double>> kept = [];
    private readonly NativeMatrix<double> orthogonal = workspace.Matrix<double>(), spare = workspace.Matrix<double>();
    private readonly NativeMatrix<double> diagonal = workspace.Matrix<double>(), below = workspace.Matrix<double>(), deflated = workspace.Matrix<double>();
    private readonly int room = (int)Math.Clamp(((long)basisMegabytes << 17) / a.Order, 2, int.MaxValue);

    public int Steps { get; private set; }

    /// <summary>Whether the Krylov space is invariant.</summary>
    public bool IsExhausted { get; private set; }

    /// <summary>A lower bound on ‖PAP‖, from all runs.</summary>
    public double Norm { get; private set; }

    public ReadOnlySpan<double> Diagonal => diagonal.Span[..Steps];

    /// <summary>The subdiagonal of T, and last the coupling to the next vector.</summary>
    public ReadOnlySpan<double> Below => below.Span[..Steps];

    private int Dimension => constraints.Freedom - deflated.Columns;

    /// <summary>Keeps later runs orthogonal to a unit vector.</summary>
    public void Deflate(ReadOnlySpan<double> vector) => deflated.Assign(vector);

    /// <summary>Starts a run from the projection of a vector, and returns the norm of that.</summary>
    public double Start(ReadOnlySpan<double> vector)
    {
        if (isOrthogonal)
            orthogonal.Reshape(a.Order, constraints.Freedom + 1);
        spare.Reshape(a.Order, 3);
        Span<double> first = Vector(0);
        vector.CopyTo(first);
        double norm = ProjectAndNormalize(first, 0);
        (Steps, IsExhausted) = (0, norm == 0 || Dimension == 0);
        return IsExhausted ? 0 : norm;
    }

    public void Step()
    {
        (double alpha, double beta) = Advance(Steps);
        diagonal.Resize(Steps + 1, keep: true)[Steps] = alpha;
        Norm = Math.Max(Norm, double.Hypot(alpha, double.Hypot(beta, Steps > 0 ? below.Span[Steps - 1] : 0)));
        IsExhausted = beta == 0 || (isOrthogonal ? Steps + 1 == Dimension : beta <= Scalar.Epsilon * Norm);
        below.Resize(Steps + 1, keep: true)[Steps++] = IsExhausted ? 0 : beta;
    }

    /// <summary>v ← v + Q x. It ends the run, since vectors that were not kept are computed again.</summary>
    public void AddCombination(ReadOnlySpan<double> x, Span<double> v)
    {
        for (int j = 0; j < x.Length; j++)
        {
            if (!isOrthogonal && j >= room)
                Advance(j - 1);
            Vectors.Add(x[j], Vector(j), v);
        }
    }

    /// <summary>y ← A x, counted and checked.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        a.Apply(x, y);
        monitor.CountApplications(1);
        Check.Finite<double>(y, "The operator's result");
    }

    private (double Alpha, double Beta) Advance(int j)
    {
        Span<double> current = Vector(j), next = Vector(j + 1);
        Apply(current, next);
        if (j > 0)
            Vectors.Add(-below.Span[j - 1], Vector(j - 1), next);
        double alpha = Vectors.Dot<double>(current, next);
        Vectors.Add(-alpha, current, next);
        return (alpha, ProjectAndNormalize(next, j + 1));
    }

    /// <summary>
    /// Projecting last keeps rounding errors from waking the zero eigenvalues that PAP has on the range of C.
    /// It is repeated after cancellation; a vector that goes on shrinking is rounding error, and counts as zero.
    /// </summary>
    private double ProjectAndNormalize(Span<double> x, int earlier)
    {
        using var scratch = Scratch.Open();
        Span<double> unused = scratch.Vector<double>(isOrthogonal ? earlier : 0);
        unused.Clear();
        double before = Vectors.Norm<double>(x), norm = 1;
        for (int round = 0; round < 3; round++, before = 1)
        {
            if (isOrthogonal)
                GramSchmidt.Project<double>(orthogonal.View[.., ..earlier], x, unused);
            if (deflated.Columns > 0)
                Vectors.Add(-Vectors.Dot<double>(deflated.Span, x), deflated.Span, x);
            constraints.Project(x);
            double after = Vectors.Normalize(x);
            norm *= after;
            if (after >= before / 2)
                return norm;
        }
        return 0;
    }

    private Span<double> Vector(int j)
    {
        if (isOrthogonal)
            return orthogonal.View.Column(j);
        if (j >= room)
            return spare.View.Column(j % 3);
        if (j == kept.Count)
            kept.Add(workspace.Matrix<double>());
        return kept[j].Resize(a.Order);
    }
}
