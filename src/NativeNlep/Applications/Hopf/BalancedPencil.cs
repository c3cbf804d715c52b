using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The problem in units that suit it: the diagonal of M near 1, rows and columns balanced by Osborne's iteration, and each matrix of norm near 1.
/// All factors are powers of 2, so that this is the original problem exactly.
/// </summary>
internal sealed class BalancedPencil
{
    private const int MostSweeps = 60;
    private readonly int[] rowExponents, columnExponents;
    private readonly int exponentA, exponentB, exponentM;

    public BalancedPencil(HopfPencil original)
    {
        SparseMatrix<double> a = original.A.ToSparse(), b = original.B.ToSparse(), m = original.M.ToSparse();
        (rowExponents, columnExponents) = (new int[a.Rows], new int[a.Rows]);
        for (int i = 0; i < a.Rows; i++)
        {
            int exponent = -Math.ILogB(original.M[i, i] is not 0 and var entry ? entry : original.NormM > 0 ? original.NormM : 1);
            (rowExponents[i], columnExponents[i]) = (exponent >> 1, exponent - (exponent >> 1));
        }
        for (int sweep = 0; sweep < MostSweeps && Sweep([a, b, m]); sweep++) { }

        (exponentA, exponentB, exponentM) = (UnitExponent(a), UnitExponent(b), UnitExponent(m));
        (A, B, M) = (Scaled(a, exponentA), Scaled(b, exponentB), Scaled(m, exponentM));
        Pencil = new(A.Compact(), B.Compact(), original.HasMass ? M.Compact() : null);
    }

    /// <summary>The matrices in the storage that suits them.</summary>
    public HopfPencil Pencil { get; }

    public SparseMatrix<double> A { get; }

    public SparseMatrix<double> B { get; }

    public SparseMatrix<double> M { get; }

    public double OriginalMu(double mu) => Math.ScaleB(mu, exponentB - exponentA);

    public double OriginalOmega(double omega) => Math.ScaleB(omega, exponentM - exponentA);

    public Coordinate OriginalMu(Coordinate mu) => mu.Scaled(OriginalMu);

    public Coordinate OriginalOmega(Coordinate omega) => omega.Scaled(OriginalOmega);

    public Complex[] OriginalVector(ReadOnlySpan<Complex> x)
    {
        var original = new Complex[x.Length];
        int largest = columnExponents.Max();
        for (int i = 0; i < x.Length; i++)
            original[i] = x[i] * Math.ScaleB(1, columnExponents[i] - largest);
        Vectors.Standardize(original);
        return original;
    }

    /// <summary>One step towards a diagonal similarity that gives each row the weight of its column. Returns whether anything changed.</summary>
    private bool Sweep(ReadOnlySpan<SparseMatrix<double>> terms)
    {
        using var scratch = Scratch.Open();
        int n = rowExponents.Length;
        Span<double> rows = scratch.Vector<double>(n), columns = scratch.Vector<double>(n);
        rows.Clear();
        columns.Clear();
        foreach (SparseMatrix<double> term in terms)
        {
            int unit = UnitExponent(term);
            for (int j = 0; j < n; j++)
            {
                for (int k = term.Starts[j]; k < term.Starts[j + 1]; k++)
                {
                    // The diagonal of A counts: a triangular problem could otherwise be balanced without end.
                    int i = term.RowIndices[k];
                    double size = i == j && term != terms[0] ? 0 : Math.Abs(Math.ScaleB(term.Values[k], unit + rowExponents[i] + columnExponents[j]));
                    rows[i] += size;
                    columns[j] += size;
                }
            }
        }
        bool changed = false;
        for (int i = 0; i < n; i++)
        {
            // Half of Osborne's step, since all indices move at once.
            int step = rows[i] > 0 && columns[i] > 0 ? (int)Math.Round((Math.Log2(rows[i]) - Math.Log2(columns[i])) / 4.5) : 0;
            rowExponents[i] -= step;
            columnExponents[i] += step;
            changed |= step != 0;
        }
        return changed;
    }

    /// <summary>The power of 2 that brings the largest entry, as now balanced, between 1 and 2.</summary>
    private int UnitExponent(SparseMatrix<double> term)
    {
        int largest = int.MinValue;
        for (int j = 0; j < term.Columns; j++)
        {
            for (int k = term.Starts[j]; k < term.Starts[j + 1]; k++)
            {
                if (term.Values[k] != 0)
                    largest = Math.Max(largest, Math.ILogB(term.Values[k]) + rowExponents[term.RowIndices[k]] + columnExponents[j]);
            }
        }
        return largest == int.MinValue ? 0 : -largest;
    }

    private SparseMatrix<double> Scaled(SparseMatrix<double> term, int exponent)
    {
        double[] values = term.Values.ToArray();
        for (int j = 0; j < term.Columns; j++)
        {
            for (int k = term.Starts[j]; k < term.Starts[j + 1]; k++)
                values[k] = Math.ScaleB(values[k], exponent + rowExponents[term.RowIndices[k]] + columnExponents[j]);
        }
        return new(term.Rows, term.Columns, term.Starts.ToArray(), term.RowIndices.ToArray(), values);
    }
}
