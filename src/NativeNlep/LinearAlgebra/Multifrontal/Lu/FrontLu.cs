using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Partial LU of a dense front, with threshold pivoting among its summed rows and columns. A column is brought up to date only
/// when its turn comes, so one that fails stays as it was, and can be tried again or put off to a later front.
/// </summary>
internal unsafe ref struct FrontLu<T> : ILaneKernel where T : unmanaged, INumberBase<T>
{
    /// <summary>The rows of zeros that must follow each column.</summary>
    public const int SpareRows = 8;

    // A pivot is at least this share of its column's largest entry, as in the LDLᵀ.
    private const double Threshold = 0.1;

    // Beside terms of size 1 this is zero, and its reciprocal could soon overflow.
    private const double Vanishing = 1e-150;

    // So many zero columns may wait for rows that are zero too. More would make the later fronts large.
    private const int MostWaiting = 32;

    // The pivots of one update by BLAS 3, the multiplications from which that pays, and the width of a triangle in scalar code.
    private const int PanelWidth = 32, BlasFrom = 20_000, Strip = 4;

    public required T* Entries;
    public required int Stride, Summed;
    public required Span<int> Rows, Columns;
    public required Workspace Workspace;

    // The pivots from this one on have not been applied to the other summed columns.
    private int panel;

    /// <summary>The pivots that were taken. Their places hold their reciprocals.</summary>
    public int Done { get; private set; }

    /// <summary>How many of them stand in for zeros.</summary>
    public int Zeros { get; private set; }

    private readonly int Order => Rows.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        T* trial = scratch.Pointer<T>(Stride);
        for (int before = -1; before < Done && Done < Summed;)
        {
            before = Done;
            for (int j = Done; j < Summed; j++)
            {
                if (TryPivot<TLanes>(j, trial) && Done - panel == PanelWidth)
                    EndPanel<TLanes>();
            }
        }
        EndPanel<TLanes>();
        Apply<TLanes>(0, Summed, Order);
        for (int j = Done; j < Summed; j++)
            TryZeroPivot<TLanes>(j);
    }

    private readonly T* Column(int j) => Entries + (nint)j * Stride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPivot<TLanes>(int j, T* trial) where TLanes : unmanaged, ILanes<TLanes>
    {
        var pending = new Span<T>(trial + panel, Order + SpareRows - panel);
        new ReadOnlySpan<T>(Column(j) + panel, pending.Length).CopyTo(pending);
        Eliminate<TLanes>(panel, trial);
        double least = Math.Max(Threshold * ColumnKernels<T, TLanes>.Largest(trial + Done, Order - Done), Vanishing);

        // The diagonal stays if it passes, since that keeps the errors where the entries are. Another row stays if it
        // is nearly the largest.
        int best = Done;
        double size = Scalar.Abs1(trial[best]) >= (Rows[best] == Columns[j] ? least : least / Threshold / 2) ? double.MaxValue : Scalar.Abs1(trial[best]);
        for (int i = Done + 1; i < Summed && size < double.MaxValue; i++)
        {
            if (Scalar.Abs1(trial[i]) > size)
                (best, size) = (i, Scalar.Abs1(trial[i]));
        }
        if (!(size >= least))
            return false;
        pending.CopyTo(new(Column(j) + panel, pending.Length));
        Exchange(best, j);

        T* pivot = Column(Done) + Done;
        *pivot = T.One / *pivot;
        var factor = Products.Factor<T, TLanes>(pivot);
        for (T* below = pivot + 1, end = Column(Done) + Order; below < end; below += ColumnKernels<T, TLanes>.Overrun)
            factor.Add(default, TLanes.Load((double*)below)).Store((double*)below);
        Done++;
        return true;
    }

    /// <summary>A column of zeros gets the rounding error of its terms as its pivot, with the smallest row, and changes nothing else.</summary>
    private void TryZeroPivot<TLanes>(int j) where TLanes : unmanaged, ILanes<TLanes>
    {
        if (!(ColumnKernels<T, TLanes>.Largest(Column(j) + Done, Order - Done) < Vanishing / Threshold))
            return;
        (int best, double smallest) = (Done, double.PositiveInfinity);
        for (int i = Done; i < Math.Min(Summed, Done + MostWaiting) && smallest > 0; i++)
        {
            double size = 0;
            for (int k = Done; k < Order && size < smallest; k++)
                size = Math.Max(size, Scalar.Abs1(Column(k)[i]));
            if (size < smallest)
                (best, smallest) = (i, size);
        }
        if (smallest > Scalar.Epsilon && Summed < Order && Summed - Done <= MostWaiting)
            return;
        Exchange(best, j);
        new Span<T>(Column(Done) + Done, Order - Done).Clear();
        Column(Done)[Done] = Scalar.From<T>(1 / Scalar.Epsilon);
        Done++;
        Zeros++;
    }

    /// <summary>Brings a row and a column to the place of the next pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Exchange(int row, int column)
    {
        for (T* next = Column(Done), other = Column(column), end = next + Order; column != Done && next < end; next++, other++)
            (*next, *other) = (*other, *next);
        for (T* top = Entries, end = Column(Order); row != Done && top < end; top += Stride)
            (top[Done], top[row]) = (top[row], top[Done]);
        (Rows[Done], Rows[row]) = (Rows[row], Rows[Done]);
        (Columns[Done], Columns[column]) = (Columns[column], Columns[Done]);
    }

    private void EndPanel<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        Apply<TLanes>(panel, Done, Summed);
        panel = Done;
        Workspace.StopIfCancelled();
    }

    /// <summary>Applies the pivots from the first on to a run of columns.</summary>
    private readonly void Apply<TLanes>(int first, int start, int end) where TLanes : unmanaged, ILanes<TLanes>
    {
        if ((double)(Done - first) * (end - start) * (Order - first) * (Scalar.IsComplex<T>() ? 2 : 1) < BlasFrom || Done - first <= Strip)
        {
            for (int j = start; j < end && first < Done; j++)
                Eliminate<TLanes>(first, Column(j));
            return;
        }
        var front = new MatrixSpan<T>(ref *Entries, Order, Order, Stride);
        SolveUnitLower<TLanes>(front[first..Done, first..Done], front[first..Done, start..end]);
        Dense.Multiply(Op.None, Op.None, -T.One, front[Done.., first..Done], front[first..Done, start..end], T.One, front[Done.., start..end]);
    }

    /// <summary>B ← L⁻¹ B by halves, which leaves nearly all the work to <c>gemm</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveUnitLower<TLanes>(MatrixSpan<T> l, MatrixSpan<T> b) where TLanes : unmanaged, ILanes<TLanes>
    {
        if (l.Rows > 2 * Strip)
        {
            int half = (l.Rows / 2 + 2 * Strip - 1) & -(2 * Strip);
            SolveUnitLower<TLanes>(l[..half, ..half], b[..half, ..]);
            Dense.Multiply(Op.None, Op.None, -T.One, l[half.., ..half], b[..half, ..], T.One, b[half.., ..]);
            SolveUnitLower<TLanes>(l[half.., half..], b[half.., ..]);
            return;
        }
        fixed (T* triangle = l, sides = b)
        {
            for (nint j = 0; j < b.Columns; j++)
                SolveTriangle(triangle, l.Stride, l.Rows, sides + j * b.Stride);
        }
    }

    /// <summary>Applies the pivots from the first on to one column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void Eliminate<TLanes>(int first, T* column) where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int start = first; start < Done; start += Strip)
        {
            int end = Math.Min(start + Strip, Done);
            SolveTriangle(Column(start) + start, Stride, end - start, column + start);
            ColumnKernels<T, TLanes>.Subtract(column + end, Order - end, Column(start) + end, Stride, column + start, end - start);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SolveTriangle(T* l, nint stride, nint order, T* x)
    {
        for (nint i = 1; i < order; i++)
        {
            Vector128<double> sum = Products.Load(x + i);
            for (nint j = 0; j < i; j++)
                sum = Products.Subtract<T>(sum, Products.Load(l + j * stride + i), Products.Load(x + j));
            Products.Store(sum, x + i);
        }
    }
}
