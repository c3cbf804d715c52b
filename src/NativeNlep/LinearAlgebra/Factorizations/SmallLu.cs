using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// P A = L D Uᵀ with partial pivoting, two columns at a time from the left. At small orders its solves take half the time of LAPACK's.
/// L and U are both unit lower triangular, so that one pair of kernels serves all solves.
/// </summary>
internal sealed unsafe class SmallLu<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    /// <summary>The orders at which it measures faster than LAPACK.</summary>
    public const int From = 8, To = 128;

    // Outside this range a reciprocal or a quotient might overflow.
    private const double SmallestPivot = 1e-140, LargestPivot = 1e140;

    private readonly NativeMatrix<T> lower = workspace.Matrix<T>(), upper = workspace.Matrix<T>(), reciprocals = workspace.Matrix<T>();

    // The row of A that is in each row of P A.
    private readonly NativeMatrix<int> rows = workspace.Matrix<int>();
    private PivotProduct<T> determinant;

    public Complex LogDeterminant => determinant.Log;

    /// <summary>Returns false if a pivot is all but zero, or the entries are extreme or not finite.</summary>
    public bool TryFactor(ReadOnlyMatrixSpan<T> a)
    {
        var work = new Work(this, a, default, Op.None);
        Lanes.Run(ref work);
        return work.Succeeded;
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        Check.Shape<T>(b, rows.Rows, b.Columns);
        var work = new Work(this, default, b, op);
        Lanes.Run(ref work);
    }

    private static T* Start(Span<T> memory) => (T*)Unsafe.AsPointer(ref memory[0]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Factor<TLanes>(ReadOnlyMatrixSpan<T> a) where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        int n = a.Rows, stride = Pages.Stride<T>(n);
        Span<int> order = rows.Resize(n);
        Span<T> pair = scratch.Vector<T>(2 * stride);
        lower.Reshape(stride, n);
        upper.Reshape(stride, n);
        upper.Span.Clear();
        reciprocals.Resize(n);
        determinant = new();
        for (int i = 0; i < n; i++)
            order[i] = i;
        for (int j = 0; j < n; j += 2)
        {
            Gather(a[.., j..Math.Min(j + 2, n)], order, pair);
            PanelKernels<T, TLanes>.Forward<TwoVectors>(Start(lower.Span), stride, j, Start(pair));
            if (!TakeColumn<TLanes>(j, pair, 0))
                return false;
            if (j + 1 == n)
                break;
            PanelKernels<T, TLanes>.SubtractOne(Start(lower.View.Column(j)), stride, j, pair[stride + j], Start(pair) + stride);
            if (!TakeColumn<TLanes>(j + 1, pair, stride))
                return false;
        }
        return Check.FirstNonFinite<T>(upper.Span) < 0;
    }

    /// <summary>Picks the pivot of a column that is up to date, and files its two parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TakeColumn<TLanes>(int j, Span<T> pair, int offset) where TLanes : unmanaged, ILanes<TLanes>
    {
        nint stride = lower.Rows;
        Span<T> column = pair.Slice(offset, lower.Rows), inverse = reciprocals.Span, multipliers = lower.View.Column(j);
        int pivot = j + Vectors.IndexOfLargest<T>(column[j..inverse.Length]);
        if (Scalar.Abs1(column[pivot]) is not (> SmallestPivot and < LargestPivot))
            return false;
        if (pivot != j)
        {
            (rows.Span[j], rows.Span[pivot]) = (rows.Span[pivot], rows.Span[j]);
            SwapRows(Start(lower.Span), stride, j, j, pivot);
            SwapRows(Start(pair), stride, 2, j, pivot);
        }
        determinant.Multiply(pivot == j ? column[j] : -column[j]);
        inverse[j] = T.One / column[j];
        T* row = Start(upper.Span) + j;
        for (int i = 0; i < j; i++)
            row[i * stride] = column[i] * inverse[i];
        PanelKernels<T, TLanes>.Scale(inverse[j], Start(column), stride, Start(multipliers));
        multipliers[..(j + 1)].Clear();
        return true;
    }

    private static void SwapRows(T* matrix, nint stride, int columns, int first, int second)
    {
        for (T* end = matrix + columns * stride; matrix < end; matrix += stride)
            (matrix[first], matrix[second]) = (matrix[second], matrix[first]);
    }

    /// <summary>Copies one or two columns into a padded pair, with their rows in an order if one is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather(ReadOnlyMatrixSpan<T> columns, ReadOnlySpan<int> order, Span<T> pair)
    {
        pair.Clear();
        for (int c = 0; c < columns.Columns; c++)
        {
            ReadOnlySpan<T> from = columns.Column(c);
            Span<T> to = pair.Slice(c * pair.Length / 2, order.Length);
            ref T first = ref MemoryMarshal.GetReference(from);
            for (int i = 0; i < order.Length; i++)
                to[i] = Unsafe.Add(ref first, order[i]);
            if (order.IsEmpty)
                from.CopyTo(pair[(c * pair.Length / 2)..]);
        }
    }

    /// <summary>Aᵀ = U D Lᵀ P, and Aᴴ x = b is the conjugate of Aᵀ x̄ = b̄.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve<TLanes, TWidth>(Op op, MatrixSpan<T> b) where TLanes : unmanaged, ILanes<TLanes> where TWidth : struct, IVectorCount
    {
        using var scratch = Scratch.Open();
        (int n, int stride, bool transposed) = (rows.Rows, lower.Rows, op.Letter() != 'N');
        Span<T> z = scratch.Vector<T>(2 * stride), x = scratch.Vector<T>(2 * stride), inverse = reciprocals.Span;
        Gather(b, transposed ? default : rows.Span, z);
        Vectors.Conjugate(op == Op.Adjoint ? z : default);
        PanelKernels<T, TLanes>.Forward<TWidth>(Start((transposed ? upper : lower).Span), stride, n, Start(z));
        for (int i = 0; i < n; i++)
            (z[i], z[stride + i]) = (z[i] * inverse[i], z[stride + i] * inverse[i]);
        x.Clear();
        PanelKernels<T, TLanes>.Backward<TWidth>(Start((transposed ? lower : upper).Span), stride, n, Start(z), Start(x));
        Vectors.Conjugate(op == Op.Adjoint ? x : default);
        for (int c = 0; c < b.Columns; c++)
        {
            for (int i = 0; transposed && i < n; i++)
                b[rows.Span[i], c] = x[c * stride + i];
            if (!transposed)
                x.Slice(c * stride, n).CopyTo(b.Column(c));
        }
    }

    /// <summary>Factors A, or without one solves for B.</summary>
    private ref struct Work(SmallLu<T> owner, ReadOnlyMatrixSpan<T> a, MatrixSpan<T> b, Op op) : ILaneKernel
    {
        public bool Succeeded;
        private readonly ReadOnlyMatrixSpan<T> a = a;
        private readonly MatrixSpan<T> b = b;

        public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
        {
            Succeeded = a.IsEmpty || owner.Factor<TLanes>(a);
            for (int c = 0; c + 1 < b.Columns; c += 2)
                owner.Solve<TLanes, TwoVectors>(op, b[.., c..(c + 2)]);
            if (b.Columns % 2 == 1)
                owner.Solve<TLanes, OneVector>(op, b[.., ^1..]);
        }
    }
}
