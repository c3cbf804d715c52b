using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The modes of K x = λ M x for a hot loop, by block Lanczos with a count by inertia. The solver owns its workspace,
/// the caller owns the results, and a second solve with matrices of the same pattern allocates nothing.
/// </summary>
/// <remarks>
/// K and M must be symmetric up to rounding, and M semidefinite or K definite. They are used as they are stored.
/// </remarks>
public sealed class ModalSolver : IDisposable
{
    private readonly Workspace workspace = new(nameof(ModalSolver));
    private readonly ConvergenceMonitor monitor = new();
    private readonly ShiftWalk<double> walk;
    private readonly Driver driver;
    private readonly EigenvalueSet found;
    private readonly PencilTerms terms;
    private readonly SolverOptions options;
    private readonly int order, count;

    /// <summary>Makes a solver for so many modes of matrices of this order.</summary>
    public ModalSolver(int order, int count, SolverOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        if (count < 1 || count > order)
        {
            throw new ArgumentOutOfRangeException(nameof(count),
                $"The count is {count}, but must lie between 1 and the order, {order}.");
        }
        if (options is { LeftVectors: true })
            throw new ArgumentException("The modes of a symmetric pencil are their own left vectors, so none are given apart.", nameof(options));
        if (options is not null && options.GetType() != typeof(SolverOptions))
            throw new ArgumentException("Modes take plain SolverOptions, since they have one method.", nameof(options));
        (this.order, this.count, this.options) = (order, count, options ?? new());
        var matrices = new Matrix[2];
        terms = new(matrices, matrices, new double[2], new double[2], new bool[2]);
        walk = new(workspace, monitor) { WhenSingular = static _ => throw CommonNullVector() };
        driver = new(walk.Judge, counter: null, monitor);
        found = new(workspace);
    }

    /// <summary>
    /// Finds the modes nearest the target, nearest first. The report says how many were written, and why if they are
    /// too few.
    /// </summary>
    /// <param name="stiffness">K.</param>
    /// <param name="mass">M.</param>
    /// <param name="values">Receives each λ.</param>
    /// <param name="shapes">
    /// Optional, order × count: receives the modes, with |xᵀMx| = 1 and the largest entry positive.
    /// </param>
    /// <param name="uncertainties">Optional: receives each <see cref="Eigenpair.Uncertainty"/>.</param>
    /// <param name="target">The target for λ. The default gives the lowest modes of a structure.</param>
    /// <param name="cancellation">Ends the solve with the modes that have been found.</param>
    /// <exception cref="ArgumentException">The pencil is not symmetric, or not definite.</exception>
    /// <exception cref="SingularProblemException">K and M have a common null vector.</exception>
    public SolveReport Solve(Matrix<double> stiffness, Matrix<double> mass, Span<double> values,
        MatrixSpan<double> shapes = default,
        Span<double> uncertainties = default, double target = 0, CancellationToken cancellation = default)
    {
        workspace.RequireAlive();
        Numbers.RequireFiniteTarget(target);
        Check.Length(values, count);
        Check.Length(uncertainties, uncertainties.IsEmpty ? 0 : count);
        Check.Optional<double>(shapes, order, count);
        using var trace = SolveTrace.Start("pencil", order);
        using var use = workspace.Enter();
        using var cores = Cores.Use(options.Threads);
        terms.Matrices[0] = Checked(stiffness, "The stiffness matrix", nameof(stiffness));
        terms.Matrices[1] = Checked(mass, "The mass matrix", nameof(mass));
        (terms.Stiffness[0], terms.Mass[1]) = (1, 1);
        using var deadline = Deadline.Start(options, ref cancellation);
        monitor.Start("lanczos", options, cancellation);
        workspace.Cancellation = monitor.Cancellation;
        try
        {
            if (!walk.TryBind(terms))
                throw new ArgumentException("The mass matrix is not semidefinite, nor the stiffness matrix definite, so eigenvalues may be complex. MatrixPencil takes any matrices.", nameof(mass));
        }
        catch (Interrupted)
        {
            return trace.End(deadline.Explain(monitor.Report(StopReason.Cancelled, 0)));
        }

        // The vectors stay real, in the judge's basis.
        found.Reset(parameters: 1, totalOrder: 0, keepsLeft: false);
        Outcome outcome = driver.Solve(Request.Nearest(count, target), walk, found);
        Write(values, shapes, uncertainties);
        return trace.End(deadline.Explain(outcome.Report(monitor, found.Count)));
    }

    /// <summary>Frees the workspace.</summary>
    public void Dispose() => workspace.Dispose();

    private static SingularProblemException CommonNullVector() =>
        new("K and M have a common null vector, as where a node belongs to no element, so every number is an eigenvalue. "
            + Regularity.Advice);

    private Matrix<double> Checked(Matrix<double> matrix, string name, string parameter)
    {
        ArgumentNullException.ThrowIfNull(matrix, parameter);
        if (matrix.Rows != order || matrix.Columns != order)
        {
            throw new ArgumentException($"{name} is {matrix.Rows} x {matrix.Columns}, but must be {order} x {order}.",
                parameter);
        }
        matrix.RequireFinite(name);
        return matrix.IsSymmetric(HermitianTerms.SymmetryTolerance)
            ? matrix
            : throw new ArgumentException($"{name} is not symmetric. Both triangles must be stored. MatrixPencil takes any matrices.", parameter);
    }

    private void Write(Span<double> values, MatrixSpan<double> shapes, Span<double> uncertainties)
    {
        for (int k = 0; k < found.Count; k++)
        {
            values[k] = found.Value(k).Real;
            if (!uncertainties.IsEmpty)
                uncertainties[k] = found.Uncertainty(k)[0];
            if (shapes.IsEmpty)
                continue;
            Span<double> shape = shapes.Column(k);
            walk.Judge.Basis.Column(found[k].Column).CopyTo(shape);
            double modalMass = Math.Abs(walk.Judge.Modes[found[k].Column].Slope);
            Vectors.Scale(Math.Sign(shape[Vectors.IndexOfLargest<double>(shape)]) / Math.Sqrt(modalMass), shape);
        }
    }
}
