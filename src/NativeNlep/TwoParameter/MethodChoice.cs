using System.Text.Json;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>What <see cref="TwoParameterMethod.Auto"/> picks.</summary>
internal static class MethodChoice
{
    // The counts from which slicing was measured to pay: for disks in the plane, beside projection, and beside full
    // vectors.
    private const int ManyInPlane = 1500, ManyProjected = 400, ManyFull = 120;

    // The length of a full vector by which each further value delays the gain from low rank, and the count that a slice
    // acts as.
    private const int LengthPerValue = 100, CountOfSlices = 500;

    // Beyond two for each value: the vectors of a comfortable basis and of the thinnest, and the dense forms of an
    // equation.
    private const double SpareVectors = 64, LeastSpareVectors = 24, DenseForms = 7;

    // QZ is as quick as anything up to the first order, and the best way to most of the spectrum up to the second.
    private const int AlwaysDense = 64, DenseForMost = 1200;

    // Up to this order it takes minutes, which are worth spending when all else has failed.
    private const int DenseAtLast = 2500;

    // The orders of an equation up to which a winding number costs about as much as a solve, and a few times as much.
    private const int CheaplyCounted = 64, MostCounted = 320;
    private const long LeastEvaluations = 2000, EvaluationsPerValue = 200;

    // Beyond the first of those orders a count may take so many times as long as the search with full vectors. That was
    // measured to take about as long as these samples of the determinant, and less in its steps if the orders differ.
    private const double CountInSearches = 2, SamplesOfSetUp = 1.5, SamplesOfSteps = 2.5, SamplesPerValue = 0.43;

    // What an interpolant spends on the eigenvalues at its centre.
    private const double SamplesOfNodes = 1.5;

    // Low-rank vectors pay from this length of a full one, and full ones take minutes beyond this order of an equation.
    private const int LowRankFrom = 12_000, LargestFullOrder = 2500;
    private const double FewestVectors = 16;

    public static TwoParameterMethod Pick(in EquationPair problem, DefiniteProblem? definite, int count,
        Confirmation confirm) =>
        definite is null && ResultantSearch.Suits(problem, count, othersCount: confirm != Confirmation.Never)
            ? TwoParameterMethod.Resultant
            : PickForAnyCurves(problem, definite, count);

    /// <summary>The same among the methods that ask nothing of the eigencurves.</summary>
    public static TwoParameterMethod PickForAnyCurves(in EquationPair problem, DefiniteProblem? definite, int count)
    {
        if (problem.Order <= AlwaysDense || (problem.Order <= DenseForMost && count > problem.Order / 2))
            return TwoParameterMethod.Dense;
        TwoParameterMethod single = ForOneSolve(problem, definite, count);

        // Slices of an interval abut, but disks in the plane overlap, and take complex arithmetic.
        int slicingFrom = definite is null ? ManyInPlane : single == TwoParameterMethod.SubspaceProjection ? ManyProjected : CurveSlicing.Suits(definite, count) ? 0 : ManyFull;
        return count >= slicingFrom ? TwoParameterMethod.Slicing : single;
    }

    /// <summary>The method that was picked, and after it those to turn to if it stops short.</summary>
    public static IEnumerable<TwoParameterMethod> Plan(TwoParameterMethod first, EquationPair problem, int count)
    {
        // Tight clusters and defective values, which hold up an iteration, are nothing to QZ.
        (TwoParameterMethod Method, bool Suits)[] others =
        [
            (TwoParameterMethod.Dense, problem.Order <= DenseForMost),
            (TwoParameterMethod.SylvesterArnoldi, FullVectorsFit(problem, count)),
            (TwoParameterMethod.Slicing, true),
            (TwoParameterMethod.SubspaceProjection, true),
            (TwoParameterMethod.JacobiDavidson, true),
            (TwoParameterMethod.Dense, problem.Order <= DenseAtLast),
        ];
        return others.Where(other => other.Suits).Select(other => other.Method).Prepend(first).Distinct();
    }

    /// <summary>
    /// Methods that keep full vectors rarely skip, so their count must be cheap; the others are worth a costlier one. Slices
    /// of the real axis were planned on trust that the problem is definite, which is checked at any price. The zeros
    /// of the resultant are always counted, since that method has no other way to tell what it has missed.
    /// </summary>
    public static CountBudget Budget(TwoParameterMethod method, Confirmation confirm, EigenvalueCounter counter,
        in EquationPair problem, int count)
    {
        if (method == TwoParameterMethod.Resultant)
            return CountBudget.Generous;
        if (confirm == Confirmation.Always || (method == TwoParameterMethod.Slicing && counter.Definite is not null))
            return CountBudget.Generous with { Confirms = confirm != Confirmation.Never };
        bool fullVectors = method is TwoParameterMethod.SylvesterArnoldi or TwoParameterMethod.Arpack or TwoParameterMethod.Slicing;
        long evaluations = LeastEvaluations + EvaluationsPerValue * count;
        bool confirms = confirm != Confirmation.Never;
        if (!fullVectors || problem.LargerOrder <= CheaplyCounted)
            return new(MostCounted, evaluations, confirms);
        double work = CountInSearches * SamplesOfSearch(problem, count) - SamplesOfNodes;
        return new(CountBudget.Generous.LargestOrder, evaluations, confirms) { MostWork = work, MayWiden = false };
    }

    /// <summary>The name of a method in reports and on the command line.</summary>
    public static string Name(TwoParameterMethod method) => JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString());

    /// <summary>The low-rank method can skip an eigenvalue, so it is picked only where a count will tell, or where nothing else fits.</summary>
    public static TwoParameterMethod ForOneSolve(in EquationPair problem, DefiniteProblem? definite, int count) =>
        (definite is { SpectraPart: true } && problem.Order >= LowRankFrom + (long)LengthPerValue * count) || !FullVectorsFit(problem)
            ? TwoParameterMethod.SubspaceProjection
            : TwoParameterMethod.SylvesterArnoldi;

    /// <summary>A slice lies inside the spectrum, where full vectors are the more dependable for as long as they are affordable.</summary>
    public static TwoParameterMethod ForSlices(in EquationPair problem, DefiniteProblem? definite) => ForOneSolve(problem, definite, CountOfSlices);

    /// <summary>Whether a method with full vectors is practical.</summary>
    public static bool FullVectorsFit(in EquationPair problem, int count = 1) => problem.LargerOrder <= LargestFullOrder
        && FullVectorsCanExist(problem) && MemoryLimit.Fits<Complex>((2.0 * count + SpareVectors) * problem.Order, (2.0 * count + SpareVectors) * problem.Order);

    public static bool FullVectorsCanExist(in EquationPair problem) => MemoryLimit.Fits<double>(FewestVectors * problem.Order, LeastEntries(problem));

    public static InsufficientMemoryException TooLargeForFullVectors(in EquationPair problem) => MemoryLimit.Refusal<double>(
        $"A method with full vectors, of length {problem.Order},", FewestVectors * problem.Order, LeastEntries(problem), "The method subspace-projection keeps nothing of that size.");

    /// <summary>The result, and the thinnest bases. Slices would otherwise be planned at length before the first of them is refused.</summary>
    public static void RequireRoomForAnyMethod(in EquationPair problem, int count)
    {
        double entries = (2.0 * count + LeastSpareVectors) * ((double)problem.First.Order + problem.Second.Order);
        if (!MemoryLimit.Fits<double>(0, entries))
            throw MemoryLimit.Refusal<double>($"Any method, for {count} eigenvalues,", 0, entries, "Ask for fewer at a time, or coarsen the equations.");
    }

    /// <summary>What to suggest when a method runs out of memory.</summary>
    public static string LeanerThan(TwoParameterMethod method) => method == TwoParameterMethod.SubspaceProjection
        ? "SolveJacobiDavidson, with Precondition and Polish off, factors nothing."
        : "The method subspace-projection keeps only thin bases and the factors of the two equations. SolveJacobiDavidson, with Precondition and Polish off, factors nothing.";

    /// <summary>About how long Sylvester-Arnoldi takes, in samples of a <see cref="FollowedDeterminant"/>.</summary>
    private static double SamplesOfSearch(in EquationPair problem, int count)
    {
        (double n1, double n2) = (problem.First.Order, problem.Second.Order);
        return SamplesOfSetUp
            + (SamplesOfSteps + SamplesPerValue * count) * n1 * n2 * (n1 + n2) / (n1 * n1 * n1 + n2 * n2 * n2);
    }

    /// <summary>The smallest basis, and the dense forms of the two equations.</summary>
    private static double LeastEntries(in EquationPair problem) =>
        (problem.IsComplex ? 2 : 1) * (FewestVectors * problem.Order + DenseForms * (Math.Pow(problem.First.Order, 2) + Math.Pow(problem.Second.Order, 2)));
}
