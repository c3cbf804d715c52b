using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The terms Pᴴ Aᵢ P of a problem, with few diagonals below the main one. P is the identity, a permutation, or a dense matrix.</summary>
internal sealed class BandForm
{
    // Matrices with this share of their entries have no order that makes them a band.
    private const double Full = 0.7;

    // The multiplications of one factorization beyond which the method refuses: about a minute.
    private const double MostWork = 2e11;

    /// <summary>A band is wide once the order is less than so many times its width.</summary>
    public const int Wide = 8;

    // Narrower bands are not worth the search for a better form.
    private const int Narrow = 4;

    private readonly int[]? order;
    private readonly Matrix? basis;

    private BandForm(Matrix[] matrices, int[]? order = null, Matrix? basis = null)
    {
        (Matrices, this.order, this.basis) = (matrices, order, basis);
        Pattern[] patterns = Array.ConvertAll(matrices, matrix => matrix is Matrix<double> real ? real.Survey() : ((Matrix<Complex>)matrix).Survey());
        (Lower, Upper) = (patterns.Max(pattern => pattern.Lower), patterns.Max(pattern => pattern.Upper));
        Norms = Array.ConvertAll(matrices, matrix => matrix.Norm());
    }

    public Matrix[] Matrices { get; }

    public double[] Norms { get; }

    public int Lower { get; }

    public int Upper { get; }

    private double Work => (Lower + 1.0) * Math.Min(Lower + Upper + 1.0, Matrices[0].Rows);

    /// <summary>The cheapest to factor of: the given order, its reverse, reverse Cuthill-McKee, and the reduction of terms of low rank.</summary>
    public static BandForm Of(SplitFunction function)
    {
        int n = function.Order;
        var best = new BandForm(function.Matrices);
        if (best.Lower <= Narrow || n <= 4 * Narrow)
            return best;
        if (function.Matrices.Sum(matrix => (double)matrix.Nonzeros) < Full * function.Matrices.Length * n * n)
        {
            foreach (int[] order in (int[][])[[.. Enumerable.Range(0, n).Reverse()], CuthillMcKee.Order(function.Matrices)])
                best = Cheaper(best, new(Array.ConvertAll(function.Matrices, matrix => matrix is Matrix<double> real ? Permute(real, order) : (Matrix)Permute((Matrix<Complex>)matrix, order)), order));
        }
        var reduced = Wide * best.Lower <= n ? null
            : function.HasRealMatrices ? BandReduction<double>.Of(function)
            : BandReduction<Complex>.Of(function);
        if (reduced is var (matrices, basis))
            best = Cheaper(best, new(matrices, basis: basis));
        double band = (best.Lower + best.Upper + 1.0) * n;
        if (best.Work * n <= MostWork && !MemoryLimit.Fits<double>(band, band))
            throw MemoryLimit.Refusal<double>($"The method nonlinear-qr, on a band of {best.Lower + best.Upper + 1} diagonals,", band, band, "The method inverse-iteration keeps the matrices sparse.");
        return best.Work * n <= MostWork ? best : throw new NotSupportedException(
            $"The method nonlinear-qr is for dense and banded matrices, but these have order {n} and {best.Lower} diagonals below the main one even after reordering. " +
            "The method inverse-iteration keeps them sparse.");
    }

    /// <summary>y ← Pᴴ x.</summary>
    public void Reduce(ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        basis?.Multiply<Complex>(x, y, Op.Adjoint);
        for (int i = 0; basis is null && i < x.Length; i++)
            y[i] = x[order?[i] ?? i];
    }

    /// <summary>x ← P y.</summary>
    public void Expand(ReadOnlySpan<Complex> y, Span<Complex> x)
    {
        basis?.Multiply<Complex>(y, x);
        for (int i = 0; basis is null && i < x.Length; i++)
            x[order?[i] ?? i] = y[i];
    }

    private static BandForm Cheaper(BandForm first, BandForm second) => second.Work < first.Work ? second : first;

    private static SparseMatrix<T> Permute<T>(Matrix<T> matrix, int[] order) where T : unmanaged, INumberBase<T>
    {
        SparseMatrix<T> sparse = matrix.ToSparse();
        int[] place = new int[order.Length], rows = sparse.RowIndices.ToArray(), columns = new int[rows.Length];
        for (int i = 0; i < order.Length; i++)
            place[order[i]] = i;
        for (int j = 0; j < order.Length; j++)
        {
            for (int k = sparse.Starts[j]; k < sparse.Starts[j + 1]; k++)
                (rows[k], columns[k]) = (place[rows[k]], place[j]);
        }
        return SparseMatrix<T>.FromTriplets(order.Length, order.Length, rows, columns, sparse.Values);
    }
}
