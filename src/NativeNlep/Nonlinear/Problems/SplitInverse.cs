using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Factors Σ fᵢ(z) Aᵢ: in real arithmetic where that sum is real, and as LDLᵀ where it is sparse and symmetric.</summary>
internal sealed class SplitInverse(SplitFunction function, Workspace workspace, ConvergenceMonitor monitor) : ShiftedInverse(function.Order)
{
    private Factorization<double>? real;
    private Factorization<Complex>? complex;
    private bool isReal, isExact;

    /// <summary>The inertia of T at the shift, if the factors are a real LDLᵀ of T itself.</summary>
    public int? NegativeEigenvalues => isReal && isExact ? real!.NegativePivots : null;

    /// <summary>Turns to other functions over the same matrices, and keeps the analysis of their pattern.</summary>
    public void Rebind(SplitFunction other) => (function, Shift) = (other, other == function ? Shift : double.NaN);

    public override bool Factor(Complex z)
    {
        using var scratch = Scratch.Open();
        Span<Complex> values = scratch.Vector<Complex>(function.Functions.Length);
        function.Coefficients(z, 0, values);
        bool regular = Factor(z, values);
        isExact = true;
        return regular;
    }

    /// <summary>Factors the sum with other coefficients, such as those of an approximant at z.</summary>
    public bool Factor(Complex z, ReadOnlySpan<Complex> coefficients)
    {
        for (int i = 0; i < coefficients.Length; i++)
        {
            if (!Complex.IsFinite(coefficients[i] * function.Norms[i]))
                throw new ArithmeticException($"Term {i + 1} of T(z) is not finite at z = {z}: it has a singularity there, or overflows.");
        }
        monitor.CountFactorizations(1);
        (Shift, isExact) = (z, false);
        if (!(isReal = function.HasRealMatrices && Vectors.IsReal(coefficients)))
            return (complex ??= new(workspace)).Factor(function.Matrices, coefficients);
        using var scratch = Scratch.Open();
        Span<double> parts = scratch.Vector<double>(coefficients.Length);
        Vectors.Convert(coefficients, parts);
        return (real ??= new(workspace)).Factor(function.Matrices, parts);
    }

    public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
    {
        monitor.CountApplications(b.Columns);
        if (isReal)
            real!.SolveAny(b, op);
        else
            complex!.SolveAny(b, op);
    }

    public override Complex LogDeterminant() => isReal ? real!.LogDeterminant() : complex!.LogDeterminant();
}
