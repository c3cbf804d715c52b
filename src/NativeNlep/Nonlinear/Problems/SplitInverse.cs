using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Factors Σ fᵢ(z) Aᵢ: in real arithmetic where that sum is real or differs from real in a few columns, and as LDLᵀ where it is sparse and symmetric.</summary>
internal sealed class SplitInverse(SplitFunction function, Workspace workspace, ConvergenceMonitor monitor) : ShiftedInverse(function.Order)
{
    private const int MostComplexColumns = 128;

    // The multiplications, in all and for each row, from which real arithmetic saves more than a correction costs.
    private const double CostlyFactorization = 5e7, CostlyPerRow = 2e3;

    private Factorization<double>? real;
    private Factorization<Complex>? complex;
    private CorrectedFactorization? corrected;
    private bool isReal, isCorrected, isExact;

    /// <summary>Whether it is one of several for different threads, whose few solves would not repay a correction.</summary>
    public bool IsSideBySide { get; init; }

    /// <summary>Whether the last factorization met no zero pivot.</summary>
    public bool IsRegular { get; private set; }

    /// <summary>The inertia of T at the shift, if the factors are a real LDLᵀ of T itself.</summary>
    public int? NegativeEigenvalues => isReal && isExact ? real!.NegativePivots : null;

    public override bool CanBeShared => isReal || isCorrected ? real!.CanBeShared : complex!.CanBeShared;

    /// <summary>The matrices are the same, so the analysis of their pattern stays.</summary>
    public override void Rebind(MatrixFunction other)
    {
        if (other != function)
            (function, Shift) = (other.Split!, double.NaN);
    }

    /// <summary>Makes the objects for both kinds of arithmetic now, of which a later solve may first need the other.</summary>
    public void Reserve()
    {
        if (function.HasRealMatrices)
            Factors<double>().Reserve(function.Matrices);
        Factors<Complex>().Reserve(function.Matrices);
    }

    /// <summary>The factors are those of matrices or parameters that have changed since.</summary>
    public void Forget() => Shift = double.NaN;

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
                throw new ArithmeticException($"Term {i + 1} of T(z) is not finite at z = {z.Text()}: it has a singularity there, or overflows.");
        }
        isExact = false;
        isReal = function.HasRealMatrices && Vectors.IsReal(coefficients);
        Begin();
        isCorrected = !isReal && !IsSideBySide && ComplexColumns(coefficients) is { } support
            && (corrected ??= new(workspace, real ??= new(workspace))).TryFactor(function.Matrices, coefficients, support);
        if (!isReal)
            return End(z, isCorrected || Factors<Complex>().Factor(function.Matrices, coefficients));
        using var scratch = Scratch.Open();
        Span<double> parts = scratch.Vector<double>(coefficients.Length);
        Vectors.Convert(coefficients, parts);
        return End(z, (real ??= new(workspace)).Factor(function.Matrices, parts));
    }

    /// <summary>The factors in one arithmetic, for a search that solves with them by itself.</summary>
    public Factorization<T> Factors<T>() where T : unmanaged, INumberBase<T> => Scalar.IsComplex<T>()
        ? (Factorization<T>)(object)(complex ??= new(workspace))
        : (Factorization<T>)(object)(real ??= new(workspace));

    /// <inheritdoc cref="Factorization{T}.KeepsSolving"/>
    public void KeepSolving(bool keeps) => Factors<double>().KeepsSolving = Factors<Complex>().KeepsSolving = keeps;

    /// <summary>Factors T(z) into those, whichever arithmetic would have done.</summary>
    public bool Factor<T>(Complex z, ReadOnlySpan<T> coefficients) where T : unmanaged, INumberBase<T>
    {
        isReal = !Scalar.IsComplex<T>();
        isExact = true;
        isCorrected = false;
        Begin();
        return End(z, Factors<T>().Factor(function.Matrices, coefficients));
    }

    /// <summary>Whether T is regular to working precision where it was last factored, as far as plain factors show.</summary>
    public bool HasDigits()
    {
        using var scratch = Scratch.Open();
        Span<Complex> values = scratch.Vector<Complex>(function.Functions.Length);
        Span<double> parts = scratch.Vector<double>(values.Length);
        function.Coefficients(Shift, 0, values);
        Vectors.Convert<Complex, double>(values, parts);
        return IsRegular && (isReal
            ? real!.SolvesHaveDigits(function.Matrices, parts)
            : isCorrected || complex!.SolvesHaveDigits(function.Matrices, values));
    }

    public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
    {
        monitor.CountApplications(b.Columns);
        if (isReal)
            real!.SolveAny(b, op);
        else if (isCorrected)
            corrected!.Solve(Dense.As<T, Complex>(b), op);
        else if (Scalar.IsComplex<T>())
            complex!.SolveAny(b, op);
        else
            SolveWidened(b, op);
    }

    /// <summary>A factorization that is refused or cancelled leaves no factors, at any shift.</summary>
    private void Begin()
    {
        monitor.CountFactorizations(1);
        Shift = double.NaN;
    }

    private bool End(Complex z, bool regular)
    {
        Shift = z;
        return IsRegular = regular;
    }

    /// <summary>Real vectors, where a search has factored a real T in complex arithmetic.</summary>
    private void SolveWidened<T>(MatrixSpan<T> b, Op op) where T : unmanaged
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> wide = scratch.Matrix<Complex>(b.Rows, b.Columns);
        Dense.Convert<T, Complex>(b, wide);
        complex!.Solve(wide, op);
        Dense.Convert<Complex, T>(wide, b);
    }

    public override Complex LogDeterminant() => isReal ? real!.LogDeterminant() : isCorrected ? corrected!.LogDeterminant() : complex!.LogDeterminant();

    /// <summary>The columns that the terms with complex coefficients touch, if solving for them costs less than complex arithmetic would.</summary>
    private int[]? ComplexColumns(ReadOnlySpan<Complex> coefficients)
    {
        if (!function.HasRealMatrices || function.IsLive
            || function.FactorizationCost < CostlyFactorization || function.FactorizationCost < CostlyPerRow * Order)
            return null;
        var columns = new SortedSet<int>();
        for (int i = 0; i < coefficients.Length; i++)
        {
            if (coefficients[i].Imaginary == 0)
                continue;
            if (function.Support(i).Length > MostComplexColumns)
                return null;
            columns.UnionWith(function.Support(i));
        }
        return columns.Count is > 0 and <= MostComplexColumns ? [.. columns] : null;
    }
}
