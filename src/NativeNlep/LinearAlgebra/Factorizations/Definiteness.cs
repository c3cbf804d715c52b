namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The sign of a semidefinite matrix, and whether it is definite. The sign is 0 for any other matrix.
/// </summary>
internal readonly record struct Signature(int Sign, bool IsDefinite);

/// <summary>
/// Tells whether a real symmetric Σ cᵢ Aᵢ is semidefinite, by the cheapest test that settles it: its diagonal, then
/// conjugate gradients, and only then a factorization. Once warm, it allocates nothing.
/// </summary>
internal sealed class Definiteness(Workspace workspace, InertiaCounter counter)
{
    // A diagonal dominates plainly by the first share. Rounding moves a zero eigenvalue by less than the second.
    private const double Plainly = 0.01, Lift = 1e-12;

    private const double RoundingOfASum = 64 * Scalar.Epsilon;

    // The chance that conjugate gradients pass an indefinite matrix.
    private const double Risk = 1e-8;

    // A scaled mass matrix has a condition number of some tens whatever the mesh, and gains a digit in fewer steps.
    private const int StepsForADigit = 12;

    // Below this order a factorization is the quicker test.
    private const int IteratesFrom = 500;

    private readonly NativeMatrix<double> diagonal = workspace.Matrix<double>();
    private BandMatrix<double>? lift;
    private Matrix[] lifted = [];

    /// <summary>The diagonal of the last matrix.</summary>
    public ReadOnlySpan<double> Diagonal => diagonal.Span;

    /// <summary>The factorizations that the last test took.</summary>
    public int Factorizations { get; private set; }

    public static void WriteDiagonal(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> coefficients,
        Span<double> diagonal)
    {
        diagonal.Clear();
        for (int t = 0; t < terms.Length; t++)
        {
            var term = (Matrix<double>)terms[t];
            for (int i = 0; i < diagonal.Length && coefficients[t] != 0; i++)
                diagonal[i] += coefficients[t] * term[i, i];
        }
    }

    public Signature Of(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> coefficients)
    {
        using var scratch = Scratch.Open();
        int n = terms[0].Rows;
        Span<double> middle = diagonal.Resize(n), ones = scratch.Vector<double>(n), sums = scratch.Vector<double>(n);
        WriteDiagonal(terms, coefficients, middle);
        Factorizations = 0;
        ones.Fill(1);
        sums.Clear();
        for (int t = 0; t < terms.Length; t++)
        {
            if (coefficients[t] != 0)
                terms[t].AddSizes(Op.Transpose, Math.Abs(coefficients[t]), ones, sums);
        }
        bool positive = false, negative = false, hasEmptyRows = false;
        double dominance = 0;
        for (int i = 0; i < n; i++)
        {
            (positive, negative) = (positive || middle[i] > 0, negative || middle[i] < 0);
            hasEmptyRows |= sums[i] == 0;
            dominance = sums[i] == 0 ? dominance : Math.Max(dominance, sums[i] / Math.Abs(middle[i]) - 1);
        }
        if (positive == negative || !double.IsFinite(dominance))
            return default;
        int sign = positive ? 1 : -1;
        MatrixStructure structure = new Combination<double>(terms, coefficients).Structure;
        bool isCostly = n >= IteratesFrom && structure != MatrixStructure.Tridiagonal;
        if (dominance < 1 - Plainly || (isCostly && GradientsConverge(terms, coefficients, sign)))
            return new(sign, !hasEmptyRows);
        if (!hasEmptyRows && CountNegative(terms, coefficients, sign, -Lift) == 0)
            return new(sign, true);
        return dominance <= 1 + RoundingOfASum || CountNegative(terms, coefficients, sign, Lift) == 0 ? new(sign, false)
            : default;
    }

    /// <summary>
    /// While every curvature is positive, the residual's polynomial has only positive roots, and keeps the share of the
    /// start along any eigenvector whose eigenvalue is not. A random start has so small a share only by rare chance.
    /// </summary>
    private bool GradientsConverge(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> coefficients, int sign)
    {
        using var scratch = Scratch.Open();
        int n = diagonal.Rows;
        Span<double> inverse = scratch.Vector<double>(n), residual = scratch.Vector<double>(n);
        Span<double> direction = scratch.Vector<double>(n), image = scratch.Vector<double>(n);
        var random = new SeededRandom(n);
        double square = 0;
        for (int i = 0; i < n; i++)
        {
            double size = Math.Abs(Diagonal[i]);
            inverse[i] = size == 0 ? 0 : 1 / size;
            residual[i] = random.Next() * Math.Sqrt(size);
            direction[i] = inverse[i] * residual[i];
            square += direction[i] * residual[i];
        }
        double allowed = square;
        for (int step = 1; square > Risk * Risk; step++)
        {
            workspace.StopIfCancelled();
            image.Clear();
            for (int t = 0; t < terms.Length; t++)
            {
                if (coefficients[t] != 0)
                    terms[t].Multiply<double>(Op.Transpose, sign * coefficients[t], direction, 1, image);
            }
            double curvature = Vectors.Dot<double>(direction, image), before = square;
            Vectors.Add(-square / curvature, image, residual);
            square = 0;
            for (int i = 0; i < n; i++)
                square += inverse[i] * residual[i] * residual[i];
            if (!(curvature > 0) || (step % StepsForADigit == 0 && !(square <= (allowed /= 100))))
                return false;
            double turn = square / before;
            for (int i = 0; i < n; i++)
                direction[i] = inverse[i] * residual[i] + turn * direction[i];
        }
        return true;
    }

    /// <summary>The negative eigenvalues once a share of the diagonal is added. Empty rows count as positive.</summary>
    private int CountNegative(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> coefficients, int sign, double share)
    {
        using var scratch = Scratch.Open();
        int n = diagonal.Rows, used = 0;
        lift = lift?.Rows == n ? lift : new(n, 0, 0);
        lifted = lifted.Length > terms.Length ? lifted : new Matrix[terms.Length + 1];
        Span<double> weights = scratch.Vector<double>(terms.Length + 1);
        EntryMap<double> entries = lift.Entries;
        for (int i = 0; i < n; i++)
            entries[i, i] = Diagonal[i] == 0 ? 1 : share * Math.Abs(Diagonal[i]);
        for (int t = 0; t < terms.Length; t++)
        {
            if (coefficients[t] != 0)
                (lifted[used], weights[used++]) = (terms[t], sign * coefficients[t]);
        }
        (lifted[used], weights[used++]) = (lift, 1);
        Factorizations++;
        return counter.CountNegative(lifted.AsSpan(0, used), weights[..used]);
    }
}
