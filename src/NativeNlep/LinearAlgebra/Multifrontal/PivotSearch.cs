using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Takes a panel of pivots from a dense symmetric front, by the threshold tests for 1 × 1 and 2 × 2 pivots of Duff and
/// Reid, "The multifrontal solution of indefinite sparse symmetric linear equations". A column is brought up to date
/// only when it is tried; the caller then subtracts L Wᵀ, where W = L D, from the rest of the front.
/// </summary>
internal unsafe ref struct PivotSearch<T> : ILaneKernel where T : unmanaged, INumberBase<T>
{
    /// <summary>No entry of L exceeds the inverse of this.</summary>
    public const double Threshold = 0.1;

    /// <summary>A pivot below this counts as zero. The matrix is equilibrated.</summary>
    public const double Null = 1e-40;

    /// <summary>The lower part of the summed columns of the front.</summary>
    public required MatrixSpan<T> Front;

    /// <summary>
    /// Its variables. The first <see cref="Summed"/> have all their entries in it, and so may be pivots.
    /// </summary>
    public required Span<int> Variables;

    public required int Summed;

    /// <summary>
    /// How many pivots to stop at. A 2 × 2 pivot may make it one more, for which the outputs must have room.
    /// </summary>
    public required int Wanted;

    public required T* L, W;

    /// <summary>Whether the upper part of the front holds the conjugates of the lower, so that L Wᴴ is to be subtracted.</summary>
    public required bool IsHermitian;

    /// <summary>For each pivot the diagonal entry of D⁻¹ and the one below. Both are 0 for a zero column.</summary>
    public required Span<T> Inverse;

    /// <summary>How many pivots were taken. Fewer than wanted means that no other passes.</summary>
    public int Count;

    private int stride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        stride = Pages.Stride<T>(Front.Rows);
        for (int candidate = 0, failures = 0; Count < Wanted && failures < Summed - Count;)
        {
            failures = TryPivot<TLanes>(candidate) ? 0 : failures + 1;
            candidate = candidate + 1 < Summed ? Math.Max(candidate + 1, Count) : Count;
        }
    }

    /// <summary>
    /// Copies what was found to a panel, and the rows of W below the pivots to tiles like the panel's.
    /// </summary>
    public readonly void Store(Panel<T> panel, Tiles<T> w, int spareRows)
    {
        T* packed = panel.Triangle;
        for (int j = 0; j < Count; j++)
        {
            panel.Inverse[j] = Inverse[2 * j];
            panel.BelowInverse[j] = Inverse[2 * j + 1];
            for (int i = j + 1; i < Count; i++)
                *packed++ = -L[j * stride + i];
        }
        for (int row = 0; row < panel.Rows; row++)
        {
            int i = Count + row - spareRows;
            bool exists = i >= Count && i < Front.Rows;
            T* toN = panel.Below.Row(row), toW = w.Row(row);
            for (int j = 0; j < Count; j++)
            {
                toN[j * Tiles<T>.Height] = exists ? -L[j * stride + i] : T.Zero;
                toW[j * Tiles<T>.Height] = exists ? Mirror(W[j * stride + i]) : T.Zero;
            }
        }
    }

    private static bool Passes(T pivot, double largestOther) =>
        Scalar.Abs1(pivot) >= Math.Max(Threshold * largestOther, Null);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPivot<TLanes>(int p) where TLanes : unmanaged, ILanes<TLanes>
    {
        T* first = W + Count * stride, second = first + stride;
        T a = Update<TLanes>(p, first);
        double largest = Largest(first);
        if (Passes(a, largest))
            return TakeOne(p, T.One / a);
        if (largest < Null && Scalar.Abs1(a) < Null)
            return TakeOne(p, T.Zero);

        int q = Count + Vectors.IndexOfLargest(new ReadOnlySpan<T>(first + Count, Summed - Count));
        T b = first[q];
        if (!(Scalar.Abs1(b) >= Null))
            return false;
        T c = Update<TLanes>(q, second), determinant = a * c - b * Mirror(b);
        first[q] = second[p] = T.Zero;
        double firstRest = Largest(first), secondRest = Largest(second), size = Scalar.Abs1(determinant);
        double growth = Math.Max(
            Scalar.Abs1(c) * firstRest + Scalar.Abs1(b) * secondRest,
            Scalar.Abs1(b) * firstRest + Scalar.Abs1(a) * secondRest);
        if (size >= Math.Max(Scalar.Abs1(a * c), Scalar.Abs1(b * b)) / 2 && size >= Threshold * growth)
            return TakeTwo(p, q, c / determinant, -b / determinant, a / determinant);

        second[p] = Mirror(b);
        if (!Passes(c, Largest(second)))
            return false;
        Column(second).CopyTo(Column(first));
        return TakeOne(q, T.One / c);
    }

    /// <summary>
    /// Writes a column of the front as the pivots so far leave it, with zero in their rows and its own, and returns its
    /// diagonal entry.
    /// </summary>
    private readonly T Update<TLanes>(int j, T* column) where TLanes : unmanaged, ILanes<TLanes>
    {
        Front.Column(j)[j..].CopyTo(Column(column)[j..]);
        for (int i = Count; i < j; i++)
            column[i] = Mirror(Front[j, i]);
        Column(column)[Front.Rows..].Clear();
        MirrorRow(j);
        PanelKernels<T, TLanes>.Subtract(L, stride, Count, W + j, Count, column);
        MirrorRow(j);
        Column(column)[..Count].Clear();
        (T diagonal, column[j]) = (column[j], T.Zero);
        return IsHermitian ? Scalar.From<T>(Scalar.Real(diagonal)) : diagonal;
    }

    private readonly T Mirror(T entry) => Scalar.IsComplex<T>() && IsHermitian ? Scalar.Conjugate(entry) : entry;

    private readonly void MirrorRow(int row)
    {
        for (int k = 0; k < Count && IsHermitian; k++)
            W[k * stride + row] = Mirror(W[k * stride + row]);
    }

    private readonly Span<T> Column(T* start) => new(start, stride);

    private readonly double Largest(T* column) => Vectors.Largest<T>(Column(column));

    private bool TakeOne(int p, T inverse)
    {
        int k = Count;
        Swap(k, p, 1);
        (Inverse[2 * k], Inverse[2 * k + 1]) = (inverse, T.Zero);
        WriteColumn(k, Inverse[2 * k]);
        Count++;
        return true;
    }

    private bool TakeTwo(int p, int q, T first, T between, T second)
    {
        int k = Count;
        Swap(k, p, 2);
        Swap(k + 1, q == k ? p : q, 2);
        (Inverse[2 * k], Inverse[2 * k + 1], Inverse[2 * k + 2], Inverse[2 * k + 3]) = (first, between, second, T.Zero);
        Vectors.Add<T>(between, Column(W + (k + 1) * stride), WriteColumn(k, first));
        Vectors.Add<T>(Mirror(between), Column(W + k * stride), WriteColumn(k + 1, second));
        Count += 2;
        return true;
    }

    /// <summary>Sets a column of L to a multiple of that of W.</summary>
    private readonly Span<T> WriteColumn(int j, T factor)
    {
        Span<T> column = Column(L + j * stride);
        Column(W + j * stride).CopyTo(column);
        Vectors.Scale(factor, column);
        return column;
    }

    /// <summary>
    /// Exchanges two variables, i ≤ j, in all that is still needed, which includes the columns just tried.
    /// </summary>
    private readonly void Swap(int i, int j, int tried)
    {
        if (i == j)
            return;
        (Variables[i], Variables[j]) = (Variables[j], Variables[i]);
        for (T* column = L; column < L + Count * stride; column += stride)
            (column[i], column[j]) = (column[j], column[i]);
        for (T* column = W; column < W + (Count + tried) * stride; column += stride)
            (column[i], column[j]) = (column[j], column[i]);

        // The variable that moves up becomes a pivot, so its entries are not read again.
        Span<T> from = Front.Column(i), to = Front.Column(j);
        for (int between = i + 1; between < j; between++)
            Front[j, between] = Mirror(from[between]);
        to[j] = from[i];
        from[(j + 1)..].CopyTo(to[(j + 1)..]);
    }
}
