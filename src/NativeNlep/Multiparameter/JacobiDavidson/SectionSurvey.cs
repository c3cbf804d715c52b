using NativeNlep.LinearAlgebra;
using NativeNlep.Polynomials;
using NativeNlep.Spectral;

namespace NativeNlep.Multiparameter;

/// <summary>
/// Estimates all eigenvalues with λₖ near τ, at the price of a dense solve that is smaller by the order of one
/// equation. Without that equation the others hold along curves, and every eigenvalue lies on one. The section λₖ = τ
/// meets each curve in a point, and Newton's step from there leads to the nearest eigenvalue on it.
/// </summary>
internal static class SectionSurvey
{
    // The measured seconds of a point's step for each equation, and for each cube of its order.
    private const double PerEquation = 2e-5, PerCube = 2e-10;

    // The vector of the equation that was left out starts at random, and needs so many steps of inverse iteration.
    private const int Solves = 6;

    // The vectors of more points than this would take up hundreds of megabytes.
    private const double MostPoints = 50_000;

    /// <summary>
    /// About how many seconds one core takes if the largest equation is omitted, and cut to an order.
    /// </summary>
    public static double Seconds(int[] orders, int largestOmitted, bool isComplex)
    {
        int[] section = [1, .. orders.Order().SkipLast(1)];
        double points = section.Aggregate(1.0, (product, n) => product * n);
        double steps =
            points * section.Append(Math.Min(orders.Max(), largestOmitted)).Sum(n => PerEquation + PerCube * n * n * n);
        return points > MostPoints
            ? double.PositiveInfinity
            : steps + Math.Min(DeterminantSearch.Seconds(points, isComplex),
                HomotopySearch.Seconds(section, isComplex));
    }

    /// <summary>Fills a list with rough candidates.</summary>
    public static void Offer(Matrix[][] equations, Complex target, ConvergenceMonitor monitor, EigenvalueSet candidates)
    {
        using var workspace = new Workspace(nameof(SectionSurvey)) { Cancellation = monitor.Cancellation };
        var system = new PolynomialSystem([.. equations.Select(PolynomialEquation.Linear)], workspace, monitor);
        var points = new EigenvalueSet(workspace);
        candidates.Reset(system, keepsLeft: false);

        // A section is singular if the other equations fix λₖ by themselves. Then another is left out.
        int[] orders = system.Orders;
        int[] choices =
            [.. Enumerable.Range(0, orders.Length).Where(i => 2 * orders[i] >= orders.Max()).OrderBy(i => -orders[i])];
        int omitted = choices.FirstOrDefault(i => TrySolve(equations, i, target, monitor, workspace, points), -1);
        if (omitted < 0)
            return;
        candidates.Resize(points.Count);
        Estimate[] estimates =
            [.. Enumerable.Range(0, system.Threads).Select(thread => new Estimate(workspace, thread))];
        Cores.For(estimates.Length, 0, (_, thread) =>
        {
            estimates[thread].Bind(system);
            for (int i = thread; i < points.Count && !monitor.IsCancelled; i += estimates.Length)
                Step(estimates[thread], omitted, equations[omitted], points, candidates, i);
        });
        workspace.StopIfCancelled();
    }

    /// <summary>All points of the section, by the quicker of the two methods. Returns false if it has none.</summary>
    private static bool TrySolve(Matrix[][] equations, int omitted, Complex target, ConvergenceMonitor monitor,
        Workspace workspace, EigenvalueSet points)
    {
        Matrix[][] section = [.. equations];
        section[omitted] = Plane(section.Length, target);
        int[] orders = Array.ConvertAll(section, terms => terms[0].Rows);
        int count = orders.Aggregate((product, n) => product * n);
        bool isComplex = section.Any(terms => Array.Exists(terms, term => term.IsComplex));
        var random = new SeededRandom(monitor.Options.Seed);
        points.Reset(section.Length, orders.Sum(), keepsLeft: false);
        bool isDense = DeterminantSearch.Seconds(count, isComplex) <= HomotopySearch.Seconds(orders, isComplex);
        if (isDense && JointEigenvalues.Of(section, workspace).TryOffer(shift: null, ref random, points))
            return true;

        // Paths also find the finite points of a singular section.
        points.Resize(count);
        new PathTracker(section, monitor, ref random).Track([.. Enumerable.Range(0, count)], careful: false, points, 0);
        workspace.StopIfCancelled();
        return Enumerable.Range(0, count).Any(i => !HomotopySearch.IsFar(points.Point(i)));
    }

    /// <summary>τ − λₖ = 0, as an equation of order 1.</summary>
    private static Matrix[] Plane(int parameters, Complex target) =>
    [
        target.Imaginary == 0 ? Matrix.Diagonal(target.Real) : Matrix.Diagonal(target),
        .. Enumerable.Range(1, parameters).Select(j => Matrix.Diagonal(j == parameters ? 1.0 : 0)),
    ];

    private static void Step(Estimate estimate, int omitted, Matrix[] terms, EigenvalueSet points,
        EigenvalueSet candidates, int index)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = candidates.Right(index), y = scratch.Vector<Complex>(x.Length);
        Range part = estimate.System.Part(omitted);
        points.Right(index)[..part.Start].CopyTo(x);
        NullVectors.FillRandom<Complex>(x[part]);
        points.Right(index)[(part.Start.Value + 1)..].CopyTo(x[part.End..]);
        Span<Complex> start = points.Point(index);
        start.CopyTo(candidates.Point(index));
        if (!double.IsFinite(Vectors.Largest<Complex>(start)))
            return;

        // The other equations hold, so any step runs along the curve.
        start.CopyTo(estimate.Point);
        NullVectors.Factor(estimate);
        NullVectors.Improve(estimate, x, y, hasLeft: false);
        estimate.Advance(x, y, Evidence.None);
        start.CopyTo(estimate.Point);
        Span<Complex> tangent = scratch.Copy<Complex>(estimate.Step).Column(0);
        if (double.IsNormal(Vectors.Normalize(tangent)))
        {
            IterateAlong(tangent, terms, estimate.Factors(omitted), Op.None, x[part]);
            IterateAlong(tangent, terms, estimate.Factors(omitted), Op.Adjoint, y[part]);
        }
        estimate.Advance(x, y, Evidence.None);

        // A point that solves all equations to half the digits stays. On a continuum its step would be noise.
        if (Thresholds.Parallel * estimate.Step[^1].Magnitude > estimate.Blur[^1])
            estimate.Point.CopyTo(candidates.Point(index));
    }

    /// <summary>Inverse iteration, which leads to the vector of the nearest eigenvalue in a direction.</summary>
    private static void IterateAlong(ReadOnlySpan<Complex> direction, Matrix[] terms, IEquationFactors factors, Op op,
        Span<Complex> vector)
    {
        using var scratch = Scratch.Open();
        Span<Complex> image = scratch.Vector<Complex>(vector.Length);
        for (int solves = 0; solves < Solves; solves++)
        {
            for (int j = 0; j < direction.Length; j++)
            {
                Complex weight = op == Op.None ? direction[j] : Complex.Conjugate(direction[j]);
                terms[j + 1].Multiply<Complex>(op, weight, vector, j == 0 ? 0 : 1, image);
            }
            factors.Solve<Complex>(image, op);
            if (!double.IsNormal(Vectors.Normalize(image)))
                return;
            image.CopyTo(vector);
        }
    }
}
