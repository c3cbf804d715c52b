namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Factors R + iS for real R and S, where S has entries in few columns, in real arithmetic. With S = U Eᵀ, Z = R⁻¹U and C = I + i EᵀZ,
/// the formula of Sherman, Morrison and Woodbury is (R + iS)⁻¹ = (I − i Z C⁻¹ Eᵀ) R⁻¹.
/// </summary>
internal sealed class CorrectedFactorization(Workspace workspace, Factorization<double> real)
{
    // A larger Z means that R is much nearer singular than the sum, and the formula cancels.
    private const double LargestCorrection = 1e3;

    private readonly NativeMatrix<double> z = workspace.Matrix<double>();
    private readonly NativeMatrix<Complex> capacitance = workspace.Matrix<Complex>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private int[] columns = [];

    /// <summary>Factors Σ cᵢ Aᵢ for real matrices. Returns false if it would not be stable.</summary>
    /// <param name="terms">The matrices.</param>
    /// <param name="coefficients">Their coefficients.</param>
    /// <param name="support">The columns in which the terms with complex coefficients have entries.</param>
    public bool TryFactor(ReadOnlySpan<Matrix> terms, ReadOnlySpan<Complex> coefficients, int[] support)
    {
        using var scratch = Scratch.Open();
        int n = terms[0].Rows, rank = (columns = support).Length;
        Span<double> parts = scratch.Vector<double>(terms.Length), values = scratch.Vector<double>(n);
        Span<int> rows = scratch.Vector<int>(n);
        Vectors.Convert(coefficients, parts);
        if (!real.Factor(terms, parts))
            return false;

        MatrixSpan<double> solved = z.Reshape(n, rank);
        solved.Clear();
        for (int i = 0; i < terms.Length; i++)
        {
            for (int j = 0; j < rank && coefficients[i].Imaginary != 0; j++)
            {
                for (int k = ((Matrix<double>)terms[i]).ListColumn(columns[j], rows, values) - 1; k >= 0; k--)
                    solved[rows[k], j] += coefficients[i].Imaginary * values[k];
            }
        }
        real.Solve(solved);
        MatrixSpan<Complex> c = capacitance.Reshape(rank, rank);
        for (int j = 0; j < rank; j++)
        {
            for (int i = 0; i < rank; i++)
                c[i, j] = new(i == j ? 1 : 0, solved[columns[i], j]);
        }
        return Dense.Largest<Complex>(c) <= LargestCorrection && Lapack.Getrf(c, pivots.Resize(rank)).Succeeded;
    }

    /// <summary>B ← op(R + iS)⁻¹ B.</summary>
    public void Solve(MatrixSpan<Complex> b, Op op)
    {
        using var scratch = Scratch.Open();
        int n = b.Rows, width = b.Columns;
        MatrixSpan<double> parts = scratch.Matrix<double>(n, 2 * width), small = scratch.Matrix<double>(columns.Length, 2 * width);
        MatrixSpan<Complex> weights = scratch.Matrix<Complex>(columns.Length, width);
        Dense.Split(b, parts);
        if (op == Op.None)
        {
            real.Solve(parts);
            for (int j = 0; j < 2 * width; j++)
            {
                for (int i = 0; i < columns.Length; i++)
                    small[i, j] = parts[columns[i], j];
            }
        }
        else
        {
            GramSchmidt.Measure<double>(z.View, parts, small);
        }

        Dense.Join(small, weights);
        Lapack.Getrs<Complex>(op, capacitance.View, pivots.Span, weights);
        Dense.Scale(op == Op.Adjoint ? -Complex.ImaginaryOne : Complex.ImaginaryOne, weights);
        Dense.Split(weights, small);
        if (op == Op.None)
        {
            GramSchmidt.Subtract<double>(z.View, parts, small);
        }
        else
        {
            for (int j = 0; j < 2 * width; j++)
            {
                for (int i = 0; i < columns.Length; i++)
                    parts[columns[i], j] -= small[i, j];
            }
            real.Solve(parts, Op.Transpose);
        }
        Dense.Join(parts, b);
    }

    public Complex LogDeterminant() => real.LogDeterminant() + PivotProduct<Complex>.LogOfLu(EntryMap<Complex>.Dense(capacitance.View), pivots.Span);
}
