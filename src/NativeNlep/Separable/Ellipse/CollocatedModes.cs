using NativeNlep.LinearAlgebra;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>
/// The modes by Chebyshev collocation, as in example 7.1 of Meerbergen and Plestenjak: a two-parameter problem for each
/// class, merged in order. The modes found by their indices say how many each class holds, which points resolve them,
/// and what the error is.
/// </summary>
internal static partial class CollocatedModes
{
    // Given points may be coarse on purpose. Past the first error a set is not called complete, and past the second it
    // is not these modes at all.
    private const double Rough = 1e-6, Wrong = 1e-2;

    // Differentiation matrices magnify rounding, so that collocation reaches no smaller error than this.
    private const double Attainable = 1e-11;

    // A set that is not accurate is found again with so many times the points, until they have been doubled.
    private const double MorePoints = 1.3;

    private const string MemoryAdvice = "Take fewer points, or the default method, which needs none.";

    public static void RequireEnough(int angular, int radial, int classes, int count)
    {
        if (angular < 3 || radial < 3)
            throw new ArgumentException($"The points are {angular} and {radial}, but each equation needs at least 3.");
        long most = (angular - 2L) * (radial - 2L) * classes;
        if (count > most)
            throw new ArgumentException(
                $"The count is {count}, but {angular} by {radial} points give only {most} modes.");

        // Each class keeps a dense matrix for each equation, and each solve that is running needs several more.
        double entries =
            (classes + 1 + 3 * Math.Min(Cores.Available, classes)) * (Math.Pow(angular, 2) + Math.Pow(radial, 2));
        if (!MemoryLimit.Fits<double>(0, entries))
            throw MemoryLimit.Refusal<double>($"Collocation on {angular} by {radial} points", 0, entries, MemoryAdvice);
    }

    /// <summary>The solves would refuse too, but only after the modes have been found once by their indices.</summary>
    public static void RequireRoomToSolve(EllipseOptions options, int classes, int count)
    {
        // A wave takes more than two points, in each direction.
        double inClass = (double)count / classes, least = 1.5 * Math.Sqrt(inClass);
        (double first, double second) =
            options.Points is var (angular, radial) ? (angular - 2.0, radial - 2.0) : (least, least);
        double order = first * second, largest = options.Method == TwoParameterMethod.Dense ? order * order : 0;
        bool hasBasis = options.Method is TwoParameterMethod.SylvesterArnoldi or TwoParameterMethod.Arpack;
        double entries = 2 * count * (first + second) + 3.5 * largest + (hasBasis ? inClass * order : 0);
        if (!MemoryLimit.Fits<double>(largest, entries))
            throw MemoryLimit.Refusal<double>($"Collocation for {count} modes by this method", largest, entries,
                "Ask for fewer modes or points, or take the default method, which needs none.");
    }

    public static SolveResult<EllipticMode> Find(Ellipse ellipse, MathieuClass[] classes,
        SolveResult<EllipticMode> refined, ConvergenceMonitor monitor)
    {
        using var advice = MemoryBudget.Advise(MemoryAdvice);
        var options = (EllipseOptions)monitor.Options;
        if (options.Points is { } given)
            return Find(ellipse, classes, refined, given, Wrong, monitor);

        double omega = Math.Sqrt(refined[^1].ScaledOmegaSquared), order = refined.Max(mode => mode.M);
        double accuracy = Math.Max(options.Tolerance, Attainable);
        double angular = Math.PI / 4 * ellipse.AngularWavenumber(omega, order);
        double radial = ellipse.IsCircle ? omega * 0.6 : ellipse.RadialDegree(omega, order, 0) + ellipse.EdgeCoordinate;
        for (double refinement = 1; ; refinement *= MorePoints)
        {
            int Points(double degree) => (int)(refinement * (degree + 4 * Math.Cbrt(degree) + 10));
            SolveResult<EllipticMode> modes =
                Find(ellipse, classes, refined, (Points(angular), Points(radial)), accuracy, monitor);
            if (modes.Report.Status != StopReason.Inaccurate || refinement > 2)
                return modes;
        }
    }

    private static SolveResult<EllipticMode> Find(Ellipse ellipse, MathieuClass[] classes,
        SolveResult<EllipticMode> refined, (int Angular, int Radial) points, double largestError,
        ConvergenceMonitor monitor)
    {
        var options = (EllipseOptions)monitor.Options;
        var pieces = new Classes(ellipse, monitor) { Wanted = refined.Count };
        Solve[] solves = Array.ConvertAll(classes,
            kind => new Solve(ellipse, kind, points, refined.Count(mode => mode.Class == kind) + 1));
        List<(Solve Owner, TwoParameterEigenpair Pair)> merged;
        bool more;
        do
        {
            if (!pieces.SolveRound(Array.FindAll(solves, solve => !solve.IsSolved), (0, refined.Count)))
                return new([], monitor.Report(StopReason.Cancelled, 0));
            merged = [.. solves.SelectMany(solve => solve.Result.Select(pair => (solve, pair)))
                .OrderBy(item => item.pair.Mu.Magnitude).Take(refined.Count)];
            more = false;
            foreach (Solve solve in solves)
                more |= solve.AskForMore(merged.Count < refined.Count ? double.MaxValue : merged[^1].Pair.Mu.Magnitude);
        }
        while (more && !monitor.IsCancelled);

        EllipticMode[] modes = [.. merged.Select((item, rank) => item.Owner.Mode(item.Pair, refined[rank]))];
        double error = modes.Select(mode => mode.Error).DefaultIfEmpty().Max();
        SolveReport[] reports = Array.ConvertAll(solves, solve => solve.Result.Report);
        StopReason status = reports.Select(report => report.Status).FirstOrDefault(
            reason => reason != StopReason.Converged,
            more ? StopReason.Cancelled : error <= largestError ? StopReason.Converged : StopReason.Inaccurate);

        // A cancelled class leaves gaps, so a mode's rank no longer tells which refined value is its own.
        if (status == StopReason.Cancelled)
            modes = [.. merged.Select(item => item.Owner.ModeAmong(item.Pair, refined))
                .Where(mode => mode.Error <= largestError)];
        bool complete = status == StopReason.Converged && error <= Rough && options.Confirm != Confirmation.Never;
        return new(modes, new()
        {
            Method = string.Join('+', reports.Select(report => report.Method).Distinct()),
            Status = status,
            Complete = complete,
            Certificate = complete ? Certificate.Index : null,
            Iterations = reports.Sum(report => report.Iterations),
            OperatorApplications = reports.Sum(report => report.OperatorApplications),
            Factorizations = reports.Sum(report => report.Factorizations),
        });
    }

    /// <summary>One class.</summary>
    private sealed class Solve(Ellipse ellipse, MathieuClass kind, (int Angular, int Radial) points, int wanted)
    {
        private readonly DiscreteProblem problem = (ellipse.IsCircle
            ? SpecialEquations.Disk(kind, ellipse.Edge)
            : SpecialEquations.Mathieu(ellipse.EdgeCoordinate, kind, ellipse.Edge))
            .Collocate(points.Angular, points.Radial);

        public MathieuClass Kind => kind;

        public (int Angular, int Radial) Points => points;

        public TwoParameterProblem<double> Matrices => problem.Matrices;

        public int Wanted => Math.Min(wanted, Available);

        public bool IsSolved { get; private set; }

        public SolveResult<TwoParameterEigenpair> Result { get; set; } = null!;

        private int Available => (int)Math.Min((long)problem.Matrices.Order1 * problem.Matrices.Order2, int.MaxValue);

        // The eigenvalue is ω² for the disk, and q for an ellipse.
        private double MuPerOmegaSquared => ellipse.IsCircle ? 1 : ellipse.FocusSquared / 4;

        /// <summary>The target stays clear of the constant mode of a free edge.</summary>
        public SolveResult<TwoParameterEigenpair> Run(TwoParameterOptions settings, CancellationToken cancellation) =>
            Matrices.Solve(Wanted, ellipse.Edge == MembraneEdge.Free ? -MuPerOmegaSquared : 0, settings, cancellation);

        /// <summary>
        /// A class whose last value comes before the last of the merged list may have more to add to it.
        /// </summary>
        public bool AskForMore(double last)
        {
            IsSolved =
                Result.Report.Status != StopReason.Converged || Wanted == Available || Result[^1].Mu.Magnitude >= last;
            wanted += IsSolved ? 0 : wanted / 4 + 2;
            return !IsSolved;
        }

        public EllipticMode ModeAmong(TwoParameterEigenpair pair, IEnumerable<EllipticMode> refined) =>
            Mode(pair, refined.MinBy(mode => (pair.Mu / MuPerOmegaSquared - mode.ScaledOmegaSquared).Magnitude)!);

        public EllipticMode Mode(TwoParameterEigenpair pair, EllipticMode refined)
        {
            double refinedOmegaSquared = refined.ScaledOmegaSquared;
            (Eigenfunction angular, Eigenfunction radial) = problem.Eigenfunctions(pair);
            Complex omegaSquared = pair.Mu / MuPerOmegaSquared;
            double error = (omegaSquared - refinedOmegaSquared).Magnitude / (2 * Math.Max(refinedOmegaSquared, 1));
            bool constant = refinedOmegaSquared == 0 && error <= Rough;
            if (constant)
                return new(ellipse, kind, angular.Zeros, radial.Zeros, 0, 0, error) { Measured = (0, 0) };

            // The refined mode is a yardstick for the errors of the solve and of the points alike.
            double ofMu = (omegaSquared - refinedOmegaSquared).Magnitude + refined.ScaledUncertainty;
            bool isSame = (refined.Class, refined.AngularIndex, refined.R) == (kind, angular.Zeros, radial.Zeros + 1);
            double ofA = isSame ? (pair.Lambda - refined.A).Magnitude + refined.AUncertainty : pair.LambdaUncertainty;
            return new(ellipse, kind, angular.Zeros, radial.Zeros, pair.Lambda.Real, omegaSquared.Magnitude, error)
            {
                Measured = (ofMu, ofA),
            };
        }
    }
}
