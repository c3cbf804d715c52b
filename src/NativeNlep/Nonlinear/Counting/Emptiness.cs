using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Shows with one factorization that a cell holds no eigenvalue: T(z) is regular while ‖T(σ)⁻¹ (T(z) − T(σ))‖ &lt; 1.
/// That needs no analyticity, so it also serves at a branch point. T may first be divided by one of its own functions.
/// </summary>
internal static class Emptiness
{
    // The norms come from a few steps of the power method, which may fall short.
    private const double Safety = 0.3;
    private const int PowerSteps = 3;

    public static bool IsProven(NonlinearRun run, Sheet sheet) =>
        sheet.Function is SplitFunction function && !Array.Exists(sheet.Poles, sheet.Cell.Contains) && IsProven(run, function, sheet.Cell, []);

    /// <summary>The same on the principal branch, for a cell with cuts and these branch points.</summary>
    public static bool IsProven(NonlinearRun run, Cell cell, Complex[] branchPoints)
    {
        if (run.Function is not SplitFunction function)
            return false;

        // A denominator that stays near its value at one point has no zero.
        bool Steady(ScalarFunction g) => Samples(cell, branchPoints).All(z => (g.Evaluate(z) / g.Evaluate(cell.Edge[0]) - 1).Magnitude < 0.9);
        return function.Functions.SelectMany(Formula.Denominators).All(Steady) && IsProven(run, function, cell, branchPoints);
    }

    /// <summary>The eigenpair at a point where T is singular to working precision; otherwise null.</summary>
    public static Candidate? EigenpairAt(NonlinearRun run, Complex z)
    {
        if (!double.IsFinite(run.Function.Norm(z)))
            return null;
        ShiftedInverse inverse = run.SharedInverse(run.Function);
        inverse.Factor(z);
        var x = new Complex[run.Function.Order];
        run.Random.Fill<Complex>(x.AsSpan());
        inverse.Solve<Complex>(x.AsSpan());
        return run.Function.Residual(z, x) is var residual && residual <= 10 * Scalar.Epsilon ? new(z, x) { Residual = residual } : null;
    }

    private static Complex[] Samples(Cell cell, Complex[] branchPoints) =>
        [.. cell.Edge.Where((_, i) => i % (1 + cell.Edge.Length / 100) == 0), .. cell.Outline(), .. cell.Scatter(20), .. branchPoints];

    private static bool IsProven(NonlinearRun run, SplitFunction function, Cell cell, Complex[] branchPoints)
    {
        Complex[] Values(Complex z) => Array.ConvertAll(function.Functions, f => f.Evaluate(z));
        Complex[][] samples = Array.ConvertAll(Samples(cell, branchPoints), Values);
        Complex[] middle = Values(cell.Centre);
        if (!samples.Append(middle).All(values => Array.TrueForAll(values, Complex.IsFinite)))
            return false;
        ShiftedInverse inverse = run.SharedInverse(function);
        if (!inverse.Factor(cell.Centre))
            return false;

        double[] gains = new double[middle.Length];
        Array.Fill(gains, -1);
        double Gain(int term) => gains[term] >= 0 ? gains[term] : gains[term] = NormOfSolve(run, inverse, function.Matrices[term]);
        bool StaysRegular(int divisor) => samples.All(values =>
        {
            Complex factor = divisor < 0 ? 1 : middle[divisor] / values[divisor];
            return values.Select((value, i) => i == divisor || value * factor == middle[i] ? 0 : (value * factor - middle[i]).Magnitude * Gain(i)).Sum() < Safety;
        });

        // A divisor must have no zero in the cell, and one that does not wind has none.
        bool Divides(int term) => branchPoints.Length == 0 && !function.Functions[term].HasCuts() && Formula.PhaseRange(function.Functions[term], cell.Edge) is not null;
        return StaysRegular(-1) || Enumerable.Range(0, middle.Length).Any(term => StaysRegular(term) && Divides(term));
    }

    /// <summary>An estimate of ‖T⁻¹ A‖₂.</summary>
    private static double NormOfSolve(NonlinearRun run, ShiftedInverse inverse, Matrix a)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(a.Rows), y = scratch.Vector<Complex>(a.Rows);
        run.Random.Fill<Complex>(x);
        Vectors.Normalize(x);
        double norm = 0;
        for (int step = 0; step < PowerSteps; step++)
        {
            a.Multiply<Complex>(x, y);
            inverse.Solve<Complex>(y);
            Vectors.Normalize(y);
            inverse.Solve<Complex>(y, Op.Adjoint);
            a.Multiply<Complex>(y, x, Op.Adjoint);
            norm = Vectors.Normalize(x);
        }
        return double.MinNumber(norm, double.PositiveInfinity);
    }
}
