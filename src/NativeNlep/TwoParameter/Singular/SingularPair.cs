using NativeNlep.LinearAlgebra;
using NativeNlep.Polynomials;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// A problem whose B₁ and B₂ are both singular. Then λ = ∞ solves it for every μ, and Δ₂ − μΔ₀ is always singular,
/// though the finite solutions are isolated. A small one is solved as a polynomial system, and a large one is made
/// regular.
/// </summary>
/// <param name="problem">The equations.</param>
/// <param name="options">The settings.</param>
/// <param name="workspace">That of the solve.</param>
/// <param name="monitor">Follows the solve.</param>
/// <param name="found">Receives the answer.</param>
internal sealed class SingularPair(EquationPair problem, TwoParameterOptions options, Workspace workspace,
    ConvergenceMonitor monitor, EigenpairSet found)
{
    // The staircase takes a fraction of a second up to the first order. Up to the second it takes seconds, which its
    // count is worth, and up to the third minutes, which are worth spending when all else has failed.
    private const int AlwaysDense = 256, DenseFirst = 900, DenseAtLast = 2500;

    // The nearby problem is asked for an eighth more and these, in case it ranks some values otherwise.
    private const int SpareValues = 2;

    // Where many of its values come from infinity, it is asked for up to so many times more.
    private const long MostAsked = 16;

    private const string NearbyNote =
        "The problem is singular, so a regular one close by was searched, and no count was made.";

    /// <summary>The number of all finite solutions, if the dense method has counted them.</summary>
    public int? Expected { get; private set; }

    private bool MayBeDense => options is { Method: TwoParameterMethod.Auto or TwoParameterMethod.Dense, Spread: null };

    public static bool IsOne(in EquationPair problem, Workspace workspace)
    {
        var factors = new Factorization<Complex>(workspace);
        var realFactors = new Factorization<double>(workspace);
        bool IsSingular(Matrix b) => b.IsComplex
            ? !factors.Factor([b], [1]) || !factors.SolvesHaveDigits([b], [1])
            : !realFactors.Factor([b], [1]) || !realFactors.SolvesHaveDigits([b], [1]);
        return IsSingular(problem.First.B) && IsSingular(problem.Second.B);
    }

    public Outcome Solve(in Request request)
    {
        if (MayBeDense && problem.Order <= AlwaysDense)
            return SolveDense(request);
        EquationPair reduced = Reduced(problem);
        if (!IsOne(reduced, workspace))
            return SolveRegular(reduced, request, request.Count);
        if (MayBeDense && (request.IsAll || options.Method == TwoParameterMethod.Dense || problem.Order <= DenseFirst))
            return SolveDense(request);

        bool mayFallBack = MayBeDense && problem.Order <= DenseAtLast;
        EquationPair nearby = NearbyPair.Sheared(reduced);
        double farthest = double.PositiveInfinity;
        if (IsOne(nearby, workspace))
        {
            // The perturbation would hide a common factor.
            NewSolver().RefuseContinuumIfCheap();
            nearby = NearbyPair.Perturbed(reduced, options.Seed);
            farthest = NearbyPair.Farthest(reduced);
            mayFallBack = MayBeDense && Resultant.HasRoom(AsPolynomials());
        }
        int count = request.Count + request.Count / 8 + SpareValues;
        Outcome outcome = SolveRegular(nearby, request, count, farthest);
        if (outcome.Status is not (StopReason.Converged or StopReason.Cancelled) && mayFallBack)
        {
            monitor.Fallback = $"{monitor.Method} stopped short ({outcome.Status}), so dense took over.";
            return SolveDense(request);
        }
        monitor.Fallback = $"{monitor.Fallback} {NearbyNote}".TrimStart();
        return new(outcome.Status);
    }

    /// <summary>
    /// The μ in a closed disk or interval. Unless elimination makes the problem regular, they must all be found.
    /// </summary>
    public long? Count(Complex centre, double radius, bool interval)
    {
        EquationPair reduced = Reduced(problem);
        if (!IsOne(reduced, workspace))
        {
            using var solver = new TwoParameterSolver(reduced, options, monitor.Cancellation);
            return solver.Count(centre, radius, interval);
        }
        bool areAll = problem.Order <= DenseAtLast && SolveDense(Request.All).Status == StopReason.Converged;
        monitor.Cancellation.ThrowIfCancellationRequested();
        double Distance(Complex mu) => interval
            ? double.Hypot(Math.Max(Math.Abs((mu - centre).Real) - radius, 0), mu.Imaginary)
            : (mu - centre).Magnitude - radius;
        return areAll
            ? Enumerable.Range(0, found.Count).Count(i => Distance(found[i].Mu) <= found.Values.Reach(i))
            : null;
    }

    /// <summary>
    /// The other methods may also fall short where only Δ₀ is singular, or see a continuum, since rounding scatters the
    /// infinite eigenvalues among the finite ones. For a small problem, the staircase then has the last word. Its list
    /// replaces theirs only if it meets its count.
    /// </summary>
    public Outcome BackUp(Request request, Func<Outcome> solve)
    {
        if (!MayBeDense || problem.Order > DenseFirst)
            return solve();
        Outcome outcome;
        try
        {
            outcome = solve();
        }
        catch (SingularProblemException)
        {
            return SolveDense(request);
        }
        if (outcome.Status is not (StopReason.Incomplete or StopReason.Inaccurate))
            return outcome;
        string method = monitor.Method;
        PolynomialSolver solver = NewSolver();
        if (solver.Solve(request) is { Status: StopReason.Converged or StopReason.TooFewEigenvalues } second)
            return Adopt(solver, second);
        monitor.Method = method;
        return monitor.IsCancelled ? new(StopReason.Cancelled) : outcome;
    }

    /// <summary>All solutions, and their count, from the finite part of the operator determinants.</summary>
    private Outcome SolveDense(in Request request)
    {
        PolynomialSolver solver = NewSolver();
        return Adopt(solver, solver.Solve(request));
    }

    private PolynomialSolver NewSolver() => new(AsPolynomials(), workspace, monitor);

    private AlgebraicSystem AsPolynomials() => new(Linear(problem.First), Linear(problem.Second));

    private Outcome Adopt(PolynomialSolver solver, Outcome outcome)
    {
        Expected = solver.Expected;
        found.Reset(problem, solver.Solutions.Count);
        for (int i = 0; i < found.Count; i++)
            found.Values.Copy(solver.Solutions, i, i);
        return outcome;
    }

    /// <summary>The problem without the rows and columns that hold no parameter, such as boundary conditions.</summary>
    private static EquationPair Reduced(in EquationPair problem) =>
        new(Reduced(problem.First), Reduced(problem.Second));

    private static Equation Reduced(in Equation equation) =>
        ConstraintElimination.Of(equation.A, equation.B, equation.C)?.Terms is [var a, var b, var c]
            ? new(a, b, c)
            : equation;

    private static MatrixPolynomial Linear(in Equation equation) =>
        MatrixPolynomial.Linear([equation.A, equation.B, equation.C]);

    /// <summary>
    /// Takes the eigenvalues of a regular problem for candidates, which the judge refines on the given equations.
    /// </summary>
    /// <param name="regular">That problem.</param>
    /// <param name="request">What is wanted of the given one.</param>
    /// <param name="count">How many candidates that takes.</param>
    /// <param name="farthest">Those with a larger λ may be infinite in the given problem, and do not count.</param>
    private Outcome SolveRegular(in EquationPair regular, in Request request, int count,
        double farthest = double.PositiveInfinity)
    {
        TwoParameterOptions inner = options with { TimeLimit = null, AllowPartial = true, LeftVectors = false };
        SolveResult<TwoParameterEigenpair> result;
        ILookup<bool, TwoParameterEigenpair> byIsFar;
        for (long asked = count; ; asked *= 2)
        {
            using var solver = new TwoParameterSolver(regular, inner, monitor.Cancellation);
            result = request.IsAll ? solver.All() : solver.Nearest((int)Math.Min(asked, regular.Order), request.Target);
            monitor.CountIterations(result.Report.Iterations);
            monitor.Count(result.Report);
            byIsFar = result.ToLookup(pair => pair.Lambda.Magnitude > farthest);
            if (byIsFar[false].Count() >= request.Count || result.Report.Status != StopReason.Converged
                || asked >= Math.Min(MostAsked * count, regular.Order))
            {
                break;
            }
        }
        monitor.Method = result.Report.Method;
        monitor.Fallback = result.Report.Fallback;

        // A cancellation is no reason to lose what has converged, so these few factorizations do not heed it.
        workspace.Cancellation = default;
        var uncancelled = new ConvergenceMonitor();
        uncancelled.Start("", options, default);
        var judge = new PairJudge(workspace);
        judge.Bind(problem, uncancelled, request.IsAll ? int.MaxValue : count);
        found.Reset(problem, 0);
        Adopt(byIsFar[false], judge);
        bool isIntact = found.Count >= byIsFar[false].Count();
        if (byIsFar.Contains(true))
        {
            // From far out, Newton's method may reach any value. Only one that stays there fills a place of its own.
            Adopt(byIsFar[true], judge);
            int sure = byIsFar[false].Count()
                + Enumerable.Range(0, found.Count).Count(i => found[i].Lambda.Magnitude > farthest);
            isIntact &= sure >= request.Count;
        }
        request.Select(judge.Judge, found.Values);
        return result.Report.Status switch
        {
            StopReason.Converged or StopReason.TooFewEigenvalues when !isIntact => new(StopReason.Inaccurate),
            StopReason.Converged or StopReason.TooFewEigenvalues => found.Count < request.Count
                ? new(StopReason.TooFewEigenvalues)
                : new(StopReason.Converged, result.Report.Certificate),
            var status => new(status),
        };
    }

    private void Adopt(IEnumerable<TwoParameterEigenpair> candidates, PairJudge judge)
    {
        foreach (TwoParameterEigenpair pair in candidates)
        {
            int index = found.Add();
            found[index] = new(pair.Lambda, pair.Mu);
            found.Values.Right(index).Clear();
        }
        judge.Run(found);
    }
}
