using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// ACA+, adaptive cross approximation with a reference cross, as in section 2.3 of Dirckx, Huybrechs and Meerbergen, "Frequency extraction for
/// BEM-matrices arising from the 3D scalar Helmholtz equation". A row and a column of the residual are kept; the largest entry in them leads to the next pivot.
/// </summary>
internal ref struct CrossApproximation<TEntries> where TEntries : IBlockEntries, allows ref struct
{
    private readonly TEntries entries;
    private Factor left, right;
    private SeededRandom random;
    private int rank;

    private CrossApproximation(TEntries entries, Scratch scratch, int seed)
    {
        this.entries = entries;
        left = new(entries.Rows, scratch);
        right = new(entries.Columns, scratch);
        random = new(seed);
    }

    /// <summary>The block as (U Σ) Vᵀ, within a relative tolerance. The pivots join the list.</summary>
    public static Block Compress(TEntries entries, double tolerance, int seed, List<(int Row, int Column)>? pivots, CancellationToken cancellation)
    {
        // The crosses only estimate their error, so they get the smaller share of the tolerance, and the exact truncation the larger.
        using var scratch = Scratch.Open();
        var crosses = new CrossApproximation<TEntries>(entries, scratch, seed);
        crosses.Run(tolerance / 4, scratch, pivots, cancellation);
        return LowRank.Recompress(crosses.left.Vectors[.., ..crosses.rank], crosses.right.Vectors[.., ..crosses.rank], tolerance / 2);
    }

    private void Run(double tolerance, Scratch scratch, List<(int Row, int Column)>? pivots, CancellationToken cancellation)
    {
        (double largestCross, bool fresh) = (0, false);
        NewReferenceRow(random.Next(entries.Rows));
        NewReferenceColumn(random.Next(entries.Columns));
        while (rank < Math.Min(entries.Rows, entries.Columns))
        {
            cancellation.ThrowIfCancellationRequested();
            if (Math.Max(Vectors.Norm<Complex>(left.Reference) * Math.Sqrt(entries.Columns), Vectors.Norm<Complex>(right.Reference) * Math.Sqrt(entries.Rows)) <= tolerance * largestCross)
            {
                // References that steered the pivots flatter the residual, and may lie in a part that is zero. Only new ones can end the search.
                if (fresh)
                    break;
                NewReferenceRow(left.LeastCovered());
                NewReferenceColumn(right.LeastCovered());
                fresh = true;
                continue;
            }

            Span<Complex> x = left.Next(rank, scratch), y = right.Next(rank, scratch);
            int row = Vectors.IndexOfLargest<Complex>(left.Reference), column = Vectors.IndexOfLargest<Complex>(right.Reference);
            if (Scalar.Abs1(left.Reference[row]) > Scalar.Abs1(right.Reference[column]))
            {
                ResidualRow(row, y);
                ResidualColumn(column = Vectors.IndexOfLargest<Complex>(y), x);
            }
            else
            {
                ResidualColumn(column, x);
                ResidualRow(row = Vectors.IndexOfLargest<Complex>(x), y);
            }
            if (Scalar.Abs1(y[column]) < 1e-300)
                break;
            Vectors.Scale(1 / y[column], y);
            (double normX, double normY) = (Vectors.Norm<Complex>(x), Vectors.Norm<Complex>(y));
            (largestCross, fresh) = (Math.Max(largestCross, normX * normY), false);
            left.Accept(row, x, normX, y[right.ReferenceIndex]);
            right.Accept(column, y, normY, x[left.ReferenceIndex]);
            rank++;
            pivots?.Add((row, column));
            if (row == left.ReferenceIndex)
                NewReferenceRow(left.Unused(random.Next(entries.Rows)));
            if (column == right.ReferenceIndex)
                NewReferenceColumn(right.Unused(random.Next(entries.Columns)));
        }
    }

    private void NewReferenceRow(int row)
    {
        left.Refer(row);
        ResidualRow(row, right.Reference);
    }

    private void NewReferenceColumn(int column)
    {
        right.Refer(column);
        ResidualColumn(column, left.Reference);
    }

    private void ResidualRow(int row, Span<Complex> residual)
    {
        entries.Row(row, residual);
        LowRank.AddColumn(-1, right.Vectors[.., ..rank], left.Vectors[.., ..rank], row, 1, residual);
        right.ClearPivots(residual);
    }

    private void ResidualColumn(int column, Span<Complex> residual)
    {
        entries.Column(column, residual);
        LowRank.AddColumn(-1, left.Vectors[.., ..rank], right.Vectors[.., ..rank], column, 1, residual);
        left.ClearPivots(residual);
    }

    /// <summary>X and all else that is indexed by rows, or Y and all that is indexed by columns.</summary>
    private ref struct Factor
    {
        public readonly Span<Complex> Reference;
        public MatrixSpan<Complex> Vectors;
        public int ReferenceIndex;

        // How much of the crosses lies in each index; infinite once it has been a pivot or a reference.
        private readonly Span<double> coverage;
        private readonly Span<int> pivots;
        private int used;

        public Factor(int length, Scratch scratch)
        {
            Reference = scratch.Vector<Complex>(length);
            Vectors = scratch.Matrix<Complex>(length, Math.Min(length, 32));
            coverage = scratch.Vector<double>(length);
            pivots = scratch.Vector<int>(length);
            coverage.Clear();
        }

        public Span<Complex> Next(int rank, Scratch scratch)
        {
            if (rank == Vectors.Columns)
            {
                MatrixSpan<Complex> grown = scratch.Matrix<Complex>(Vectors.Rows, 2 * rank);
                Vectors.CopyTo(grown[.., ..rank]);
                Vectors = grown;
            }
            return Vectors.Column(rank);
        }

        public void Refer(int index) => (ReferenceIndex, coverage[index]) = (index, double.PositiveInfinity);

        public void Accept(int pivot, scoped ReadOnlySpan<Complex> vector, double norm, Complex shareOfReference)
        {
            LinearAlgebra.Vectors.Add(-shareOfReference, vector, Reference);
            double scale = 1 / norm;
            for (int i = 0; i < vector.Length; i++)
                coverage[i] += scale * Scalar.Abs1(vector[i]);
            (Reference[pivot], coverage[pivot], pivots[used++]) = (0, double.PositiveInfinity, pivot);
        }

        /// <summary>The residual is zero there, and rounding must not make it a pivot again.</summary>
        public readonly void ClearPivots(Span<Complex> residual)
        {
            foreach (int pivot in pivots[..used])
                residual[pivot] = 0;
        }

        /// <summary>The first index from the start on, cyclically, that has not been a pivot.</summary>
        public readonly int Unused(int start)
        {
            while (used < pivots.Length && pivots[..used].Contains(start))
                start = (start + 1) % pivots.Length;
            return start;
        }

        public readonly int LeastCovered()
        {
            int least = Unused(ReferenceIndex);
            for (int i = 0; i < coverage.Length; i++)
                least = coverage[i] < coverage[least] ? i : least;
            return least;
        }
    }
}
