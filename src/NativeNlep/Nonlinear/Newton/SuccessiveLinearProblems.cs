using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Successive linear problems (Ruhe, "Algorithms for the nonlinear eigenvalue problem"): z ← z + μ, for the least μ with T(z) x = −μ T′(z) x.
/// The linear problem is solved by Arnoldi's method from the last x, so that T may be sparse.
/// </summary>
internal sealed class SuccessiveLinearProblems(SearchContext context) : NewtonIteration(context)
{
    private const int BasisSize = 24, MostRestarts = 3;

    // The error of a step is this share of its length, too little to slow the quadratic convergence.
    private const double Tolerance = 1e-10;

    private readonly LinearizedProblem linear = new(context);

    public override void Step()
    {
        TightenSolves();
        Inverse.Factor(Value);
        for (int restarts = 0; restarts <= MostRestarts; restarts++)
        {
            bool converged = linear.Solve(Function, Inverse, Value, Vector, BasisSize, Tolerance);
            if (linear.Count > 0)
                linear.WriteVector(0, Vector);
            if (converged || linear.Count == 0)
                break;
        }

        // One more solve rids the Ritz vector of what the infinite eigenvalues have left in it.
        using var scratch = Scratch.Open();
        Span<Complex> image = scratch.Vector<Complex>(Vector.Length);
        Function.Apply<Complex>(Value, 1, Vector, image);
        Inverse.TrySolve<Complex>(image);
        if (Vectors.Normalize(image) is > 0 and < double.PositiveInfinity)
            image.CopyTo(Vector);
        Value = linear.Count > 0 ? linear.Value(0) : double.NaN;
    }
}
