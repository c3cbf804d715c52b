using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>A square matrix stored by diagonals, from the lowest, with each entry at the index of its row. Diagonal and tridiagonal matrices are such.</summary>
internal sealed class BandMatrix<T>(T[] diagonals, int order, int lower, int upper) : Matrix<T>(order, order) where T : unmanaged, INumberBase<T>
{
    public BandMatrix(int order, int lower, int upper) : this(new T[MemoryLimit.Entries<T>(order, lower + upper + 1)], order, lower, upper) { }

    public override MatrixStructure Structure => Math.Max(lower, upper) switch
    {
        0 => MatrixStructure.Diagonal,
        1 => MatrixStructure.Tridiagonal,
        _ => MatrixStructure.Banded,
    };

    /// <summary>For filling a new matrix.</summary>
    public EntryMap<T> Entries => EntryMap<T>.BandByDiagonals(new(diagonals, Rows, lower + upper + 1), lower);

    internal override (int Lower, int Upper) Bandwidth => (lower, upper);

    /// <summary>The entries (i, i + offset) that lie in the matrix.</summary>
    public Span<T> Diagonal(int offset) => diagonals.AsSpan((offset + lower) * Rows + Math.Clamp(-offset, 0, Rows), Math.Max(Rows - Math.Abs(offset), 0));

    public override Matrix<Complex> ToComplex() => this as Matrix<Complex> ?? new BandMatrix<Complex>(Widen(diagonals), Rows, lower, upper);

    internal override double Norm()
    {
        double norm = 0;
        for (int j = 0; j < Columns; j++)
        {
            double sum = 0;
            for (int i = Math.Max(j - upper, 0); i <= Math.Min(j + lower, Rows - 1); i++)
                sum += Scalar.Abs(diagonals[(j - i + lower) * Rows + i]);
            norm = Math.Max(norm, sum);
        }
        return norm;
    }

    internal override void RequireFinite(string name)
    {
        int bad = Check.FirstNonFinite<T>(diagonals);
        if (bad >= 0)
            throw Check.NotFinite(name, diagonals[bad], bad % Rows, bad % Rows + bad / Rows - lower);
    }

    internal override SparseMatrix<T> ToSparse() => SparseMatrix<T>.Gather(this, lower, upper);

    internal override Pattern Survey()
    {
        Pattern pattern = default;
        for (int offset = -lower; offset <= upper; offset++)
        {
            foreach (T entry in Diagonal(offset))
            {
                if (!T.IsZero(entry))
                    pattern.Add(0, offset);
            }
        }
        return pattern;
    }

    private protected override bool IsStoredSymmetrically()
    {
        bool equal = lower == upper;
        for (int offset = 1; offset <= upper && equal; offset++)
            equal = Scalar.Parts(Diagonal(offset)).SequenceEqual(Scalar.Parts(Diagonal(-offset)));
        return equal;
    }

    private protected override T Entry(int row, int column) =>
        row - column > lower || column - row > upper ? T.Zero : diagonals[(column - row + lower) * Rows + row];

    private protected override void MultiplyChecked<TVector>(Op op, TVector alpha, ReadOnlyMatrixSpan<TVector> x, TVector beta, MatrixSpan<TVector> y)
    {
        // So many rows of x and y stay in the first-level cache from one diagonal to the next.
        const int Stretch = 1024;
        for (int j = 0; j < x.Columns; j++)
        {
            for (int start = 0; start < Rows; start += Stretch)
            {
                int end = Math.Min(start + Stretch, Rows);
                Dense.Scale(beta, y[start..end, j..(j + 1)]);
                for (int offset = -lower; offset <= upper; offset++)
                {
                    int shift = op == Op.None ? offset : -offset, top = Math.Max(-shift, 0);
                    int first = Math.Max(start, top), last = Math.Min(end, Rows - shift);
                    if (first >= last)
                        continue;
                    var product = new DiagonalProduct<T, TVector>(alpha, Diagonal(offset)[(first - top)..(last - top)], op == Op.Adjoint,
                        x.Column(j)[(first + shift)..], y.Column(j)[first..]);
                    Lanes.Run(ref product);
                }
            }
        }
    }

    private protected override void AddSizesChecked(
        bool transposed, double weight, ReadOnlySpan<double> x, Span<double> y)
    {
        for (int offset = -Math.Min(lower, Rows - 1); offset <= Math.Min(upper, Rows - 1); offset++)
        {
            int shift = transposed ? -offset : offset;
            EntrySizes.Add<T>(weight, Diagonal(offset), x[Math.Max(shift, 0)..], y[Math.Max(-shift, 0)..]);
        }
    }

    private protected override void MultiplyAccuratelyChecked<TVector>(ReadOnlySpan<TVector> x, Span<TVector> y)
    {
        var product = new AccurateBandProduct<T, TVector>(diagonals, lower, upper, x, y);
        Lanes.Run(ref product);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected override void AddToChecked<TEntry>(TEntry alpha, EntryMap<TEntry> target)
    {
        for (int offset = -lower; offset <= upper; offset++)
        {
            ReadOnlySpan<T> entries = Diagonal(offset);
            int first = entries.IndexOfAnyExcept(T.Zero), row = Math.Max(-offset, 0) + first;
            if (first < 0)
                continue;
            entries = entries[first..(entries.LastIndexOfAnyExcept(T.Zero) + 1)];
            Span<TEntry> places = target.AlongDiagonal(row, row + offset, entries.Length, out int step);
            for (int k = 0, place = 0; k < entries.Length; k++, place += step)
                places[place] += Scalar.Times(entries[k], alpha);
        }
    }
}
