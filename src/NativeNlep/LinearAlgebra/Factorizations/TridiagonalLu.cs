using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// LU factors of a tridiagonal matrix, from LAPACK's <c>gttrf</c>. The solves are our own: <c>gttrs</c> takes one column at a time and
/// waits for a division in every row. Here the recurrences of several columns overlap, and multiply by reciprocals.
/// </summary>
internal sealed unsafe class TridiagonalLu<T>(Workspace workspace) : IFactors<T> where T : unmanaged, INumberBase<T>
{
    // More columns at once than this would compete for the ways of the cache.
    private const int Panel = 6;

    // Up to so many columns are faster one by one, with the recurrence in registers.
    private const int Few = 3;

    // The columns of the factors: the multipliers of L, the reciprocals of the diagonal of U, and its two other diagonals.
    private const int Multipliers = 0, Reciprocals = 1, Above = 2, Fill = 3;

    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private readonly RowScaling<T> scaling = new(workspace);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(Combination<T> matrix)
    {
        int n = matrix.Order;
        MatrixSpan<T> diagonals = factors.Reshape(n, 4);
        for (int offset = -1; offset <= 1; offset++)
            matrix.CopyDiagonal(offset, 0, diagonals.Column(offset + 1)[..(n - Math.Abs(offset))]);
        var upper = EntryMap<T>.BandByDiagonals(diagonals, lower: 1);
        var lower = EntryMap<T>.BandByColumns(new(diagonals.Column(Multipliers), 1, n), diagonalRow: -1);
        scaling.Apply(matrix, upper, lower);
        FactorStatus status = Lapack.Gttrf(diagonals, pivots.Resize(n));
        bool regular = new ZeroPivots<T>
        {
            Matrix = matrix,
            Upper = upper,
            Multipliers = lower,
            Interchanges = pivots.Span,
            RowScales = scaling.Scales,
        }.Mend(status);
        foreach (ref T pivot in diagonals.Column(Reciprocals))
            pivot = T.One / pivot;
        return regular;
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        Check.Shape<T>(b, factors.Rows, b.Columns);
        _ = op.Letter();

        // A row of a column takes as long as some twenty multiplications in a matrix product.
        int threads = Dense.Parts(20.0 * b.Rows * b.Columns), panels = Math.Min(Math.Max((b.Columns + Panel - 1) / Panel, threads), b.Columns);
        var task = new Panels { Lu = this, Op = op, B = b, Count = panels };
        if (threads > 1)
        {
            Cores.For(panels, task, static (task, panel) => task.Solve(panel));
            return;
        }
        for (int panel = 0; panel < panels; panel++)
            task.Solve(panel);
    }

    public Complex LogDeterminant()
    {
        var product = new PivotProduct<T>();
        ReadOnlySpan<T> reciprocals = factors.View.Column(Reciprocals);
        for (int i = 0; i < reciprocals.Length; i++)
            product.Multiply((pivots.Span[i] == i + 1 ? T.One : -T.One) / reciprocals[i]);
        return product.Log - scaling.LogDeterminant();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Entry(T value, bool conjugate) => conjugate ? Scalar.Conjugate(value) : value;

    /// <summary>B ← L⁻¹ B from the top, or B ← L⁻ᵀ B from the bottom, with the row interchanges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveLower(Op op, T* b, nint stride, nint length)
    {
        ReadOnlySpan<T> multipliers = factors.View.Column(Multipliers);
        ReadOnlySpan<int> interchanges = pivots.Span;
        int step = op == Op.None ? 1 : -1;
        for (int left = multipliers.Length - 1, i = step > 0 ? 0 : left - 1; left > 0; left--, i += step)
        {
            T multiplier = Entry(multipliers[i], op == Op.Adjoint);
            T* x = b + i, end = x + length;
            if (interchanges[i] != i + 1)
            {
                // The interchange and the elimination together are [0 1; 1 −l], which is its own transpose.
                for (; x < end; x += stride)
                    (x[0], x[1]) = (x[1], x[0] - multiplier * x[1]);
                continue;
            }
            for (x += step > 0 ? 0 : 1; x < end; x += stride)
                x[step] -= multiplier * x[0];
        }
    }

    /// <summary>B ← U⁻¹ B from the bottom, or B ← U⁻ᵀ B from the top.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveUpper(Op op, T* b, nint stride, nint length)
    {
        ReadOnlySpan<T> reciprocals = factors.View.Column(Reciprocals), above = factors.View.Column(Above), fill = factors.View.Column(Fill);
        bool conjugate = op == Op.Adjoint;
        int n = reciprocals.Length, step = op == Op.None ? -1 : 1, lag = Math.Max(step, 0);
        nint back = -step;
        for (int done = 0, i = step > 0 ? 0 : n - 1; done < n; done++, i += step)
        {
            T reciprocal = Entry(reciprocals[i], conjugate);
            T near = done > 0 ? Entry(above[i - lag], conjugate) : T.Zero, far = done > 1 ? Entry(fill[i - 2 * lag], conjugate) : T.Zero;
            T* x = b + i, end = x + length;
            if (T.IsZero(far))
            {
                for (; x < end; x += stride)
                    x[0] = (done > 0 ? x[0] - near * x[back] : x[0]) * reciprocal;
                continue;
            }
            for (; x < end; x += stride)
                x[0] = (x[0] - far * x[2 * back] - near * x[back]) * reciprocal;
        }
    }

    /// <summary>x ← U⁻¹ L⁻¹ x, where each row waits for no more than one product with the row before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveOne(T* x)
    {
        nint last = factors.Rows - 1, stride = factors.View.Stride;
        fixed (T* entries = factors.View)
        fixed (int* interchanges = pivots.Span)
        {
            T* multipliers = entries + Multipliers * stride, reciprocals = entries + Reciprocals * stride;
            T* above = entries + Above * stride, fill = entries + Fill * stride;
            Vector128<double> carried = Products.Load(x);
            for (nint i = 0; i < last; i++)
            {
                Vector128<double> next = Products.Load(x + i + 1);
                if (interchanges[i] != i + 1)
                    (carried, next) = (next, carried);
                Products.Store(carried, x + i);
                carried = Products.Subtract<T>(next, Products.Load(multipliers + i), carried);
            }
            Vector128<double> near = Products.Add(default, reciprocals + last, carried), far = default;
            Products.Store(near, x + last);
            for (nint i = last - 1; i >= 0; i--)
            {
                Vector128<double> rest = Products.Load(x + i);
                if (i < last - 1 && !T.IsZero(fill[i]))
                    rest = Products.Subtract<T>(rest, Products.Load(fill + i), far);
                Vector128<double> ratio = Products.Add(default, reciprocals + i, Products.Load(above + i));
                far = near;
                near = Products.Subtract<T>(Products.Add(default, reciprocals + i, rest), ratio, near);
                Products.Store(near, x + i);
            }
        }
    }

    /// <summary>The columns of a solve, cut into panels of nearly equal width.</summary>
    private ref struct Panels
    {
        public TridiagonalLu<T> Lu;
        public Op Op;
        public MatrixSpan<T> B;
        public int Count;

        public readonly void Solve(int panel)
        {
            MatrixSpan<T> columns = B[.., (int)((long)B.Columns * panel / Count)..(int)(B.Columns * (panel + 1L) / Count)];
            nint stride = B.Stride, length = stride * columns.Columns;
            fixed (T* b = columns)
            {
                Lu.scaling.BeforeSolve(Op, columns);
                if (Op != Op.None)
                {
                    Lu.SolveUpper(Op, b, stride, length);
                    Lu.SolveLower(Op, b, stride, length);
                }
                else if (columns.Columns > Few || columns.IsEmpty)
                {
                    Lu.SolveLower(Op, b, stride, length);
                    Lu.SolveUpper(Op, b, stride, length);
                }
                else
                {
                    for (int c = 0; c < columns.Columns; c++)
                        Lu.SolveOne(b + c * stride);
                }
                Lu.scaling.AfterSolve(Op, columns);
            }
        }
    }
}
