using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>What <see cref="TwoParameterMethod.Auto"/> picks.</summary>
internal static class MethodChoice
{
    // QZ is as quick as anything up to the first order, and the best way to most of the spectrum up to the second.
    private const int AlwaysDense = 64, DenseForMost = 1200;

    // Low-rank vectors pay from this length of a full one, and full ones take minutes beyond this order of an equation.
    private const int LowRankFrom = 12_000, LargestFullOrder = 2500;
    private const double FewestVectors = 16;

    public static TwoParameterMethod Pick(in EquationPair problem, DefiniteProblem? definite, int count)
    {
        if (problem.Order <= AlwaysDense || (problem.Order <= DenseForMost && count > problem.Order / 2))
            return TwoParameterMethod.Dense;
        TwoParameterMethod single = ForOneSolve(problem, definite, count);

        // Slices of an interval abut, but disks in the plane overlap, and take complex arithmetic.
        int slicingFrom = definite is null ? 1500 : single == TwoParameterMethod.SubspaceProjection ? 400 : CurveSlicing.Suits(problem, count) ? 0 : 120;
        return count >= slicingFrom ? TwoParameterMethod.Slicing : single;
    }

    /// <summary>Whether QZ takes no more than seconds.</summary>
    public static bool DenseIsAffordable(in EquationPair problem) => problem.Order <= DenseForMost;

    /// <summary>The low-rank method can skip an eigenvalue, so it is picked only where a count will tell, or where nothing else fits.</summary>
    public static TwoParameterMethod ForOneSolve(in EquationPair problem, DefiniteProblem? definite, int count) =>
        (definite is { SpectraPart: true } && problem.Order >= LowRankFrom + 100L * count) || !FullVectorsFit(problem)
            ? TwoParameterMethod.SubspaceProjection
            : TwoParameterMethod.SylvesterArnoldi;

    /// <summary>A slice lies inside the spectrum, where full vectors are the more dependable for as long as they are affordable.</summary>
    public static TwoParameterMethod ForSlices(in EquationPair problem, DefiniteProblem? definite) => ForOneSolve(problem, definite, count: 500);

    /// <summary>Whether a method with full vectors is practical.</summary>
    public static bool FullVectorsFit(in EquationPair problem, int count = 1) => Math.Max(problem.First.Order, problem.Second.Order) <= LargestFullOrder
        && FullVectorsCanExist(problem) && MemoryLimit.Fits<Complex>((2.0 * count + 64) * problem.Order, (2.0 * count + 64) * problem.Order);

    public static bool FullVectorsCanExist(in EquationPair problem) => MemoryLimit.Fits<double>(FewestVectors * problem.Order, LeastEntries(problem));

    public static InsufficientMemoryException TooLargeForFullVectors(in EquationPair problem) => MemoryLimit.Refusal<double>(
        $"A method with full vectors, of length {problem.Order},", FewestVectors * problem.Order, LeastEntries(problem), "The method subspace-projection keeps nothing of that size.");

    /// <summary>The result, and the thinnest bases. Slices would otherwise be planned at length before the first of them is refused.</summary>
    public static void RequireRoomForAnyMethod(in EquationPair problem, int count)
    {
        double entries = (2.0 * count + 24) * ((double)problem.First.Order + problem.Second.Order);
        if (!MemoryLimit.Fits<double>(0, entries))
            throw MemoryLimit.Refusal<double>($"Any method, for {count} eigenvalues,", 0, entries, "Ask for fewer at a time, or coarsen the equations.");
    }

    /// <summary>What to suggest when a method runs out of memory.</summary>
    public static string LeanerThan(TwoParameterMethod method) => method == TwoParameterMethod.SubspaceProjection
        ? "SolveJacobiDavidson, with Precondition and Polish off, factors nothing."
        : "The method subspace-projection keeps only thin bases and the factors of the two equations. SolveJacobiDavidson, with Precondition and Polish off, factors nothing.";

    /// <summary>The smallest basis, and the dense forms of the two equations.</summary>
    private static double LeastEntries(in EquationPair problem) =>
        (problem.IsComplex ? 2 : 1) * (FewestVectors * problem.Order + 7 * (Math.Pow(problem.First.Order, 2) + Math.Pow(problem.Second.Order, 2)));
}
