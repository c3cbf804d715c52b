using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>A square matrix in compressed rows with ascending columns, which is what products across threads and incomplete factors need.</summary>
internal sealed unsafe class SparseRows<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<int> starts = workspace.Matrix<int>(), columns = workspace.Matrix<int>();
    private readonly NativeMatrix<T> values = workspace.Matrix<T>();
    private SparseSum<T>? sum;

    public int Order => starts.Rows - 1;

    /// <summary>Changes whenever the pattern does.</summary>
    public int PatternVersion { get; private set; }

    public Span<int> Starts => starts.Span;

    public Span<int> Columns => columns.Span;

    public Span<T> Values => values.Span;

    public ReadOnlySpan<int> ColumnsOf(int row) => Columns[Starts[row]..Starts[row + 1]];

    public Span<T> ValuesOf(int row) => Values[Starts[row]..Starts[row + 1]];

    /// <summary>Takes the entries of a sum, with the whole diagonal among them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Assemble(Combination<T> matrix)
    {
        (sum ??= new(workspace)).Assemble(matrix, lowerTriangle: false);
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> rowOf = sum.Rows, columnOf = sum.Columns;
        Span<int> next = scratch.Vector<int>(matrix.Order + 1);
        next.Clear();
        foreach (int row in rowOf)
            next[row + 1]++;
        for (int i = 0; i < matrix.Order; i++)
            next[i + 1] += next[i];
        bool same = next.SequenceEqual(Starts);
        next.CopyTo(starts.Resize(next.Length));
        Span<int> places = columns.Resize(rowOf.Length);
        Span<T> entries = values.Resize(rowOf.Length), summed = sum.Values;
        for (int k = 0; k < rowOf.Length; k++)
        {
            int place = next[rowOf[k]]++;
            same = same && places[place] == columnOf[k];
            (places[place], entries[place]) = (columnOf[k], summed[k]);
        }
        PatternVersion += same ? 0 : 1;
    }

    /// <summary>Starts a pattern that <see cref="AppendRow"/> fills.</summary>
    public void Begin(int order)
    {
        starts.Resize(order + 1)[0] = 0;
        columns.Resize(0);
        PatternVersion++;
    }

    /// <summary>Sets the pattern of the next row.</summary>
    public void AppendRow(int row, ReadOnlySpan<int> rowColumns)
    {
        Starts[row + 1] = checked(Starts[row] + rowColumns.Length);
        rowColumns.CopyTo(columns.Resize(Starts[row + 1], keep: true)[Starts[row]..]);
        if (row == Order - 1)
            values.Resize(Starts[row + 1]);
    }

    /// <summary>y ← op(A) x. A real matrix also takes complex vectors.</summary>
    public void Multiply<TVector>(Op op, ReadOnlySpan<TVector> x, Span<TVector> y) where TVector : unmanaged, INumberBase<TVector>
    {
        Check.Length(x, Order);
        Check.Length<TVector>(y, Order);
        if (op == Op.None)
        {
            var product = new Product<TVector> { Matrix = this, X = x, Y = y, Parts = Dense.Parts(16.0 * Values.Length) };
            Cores.For(product.Parts, product, static (product, part) => product.Compute(part));
            return;
        }
        y.Clear();
        for (int i = 0; i < Order; i++)
            AddRow(op, i, x[i], y);
    }

    /// <summary>y ← y + α (row i)ᵀ, with the row conjugated for the adjoint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRow<TVector>(Op op, int row, TVector alpha, Span<TVector> y) where TVector : unmanaged, INumberBase<TVector>
    {
        ReadOnlySpan<int> places = ColumnsOf(row);
        ReadOnlySpan<T> entries = ValuesOf(row);
        for (int k = 0; k < places.Length; k++)
            y[places[k]] += Scalar.Times(op == Op.Adjoint ? Scalar.Conjugate(entries[k]) : entries[k], alpha);
    }

    /// <summary>Σ entries[k] x[places[k]] from the first index towards the last, which is left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TVector Dot<TVector>(T* entries, int* places, nint first, nint last, nint step, TVector* x) where TVector : unmanaged, INumberBase<TVector>
    {
        if (!Scalar.IsComplex<TVector>())
        {
            double sum = 0;
            for (nint k = first; k != last; k += step)
                sum = double.MultiplyAddEstimate(((double*)entries)[k], ((double*)x)[places[k]], sum);
            return Scalar.From<TVector>(sum);
        }
        Vector128<double> byReal = default, byImaginary = default;
        for (nint k = first; k != last; k += step)
        {
            Vector128<double> value = Vector128.Load((double*)(x + places[k]));
            byReal = Vector128.MultiplyAddEstimate(Vector128.Create(*(double*)(entries + k)), value, byReal);
            if (Scalar.IsComplex<T>())
                byImaginary = Vector128.MultiplyAddEstimate(Vector128.Create(((double*)(entries + k))[1]), value, byImaginary);
        }
        return Scalar.From<TVector>(new Complex(byReal[0] - byImaginary[1], byReal[1] + byImaginary[0]));
    }

    private ref struct Product<TVector> where TVector : unmanaged, INumberBase<TVector>
    {
        public SparseRows<T> Matrix;
        public ReadOnlySpan<TVector> X;
        public Span<TVector> Y;
        public int Parts;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Compute(int part)
        {
            Range rows = Cores.Part(Y.Length, Parts, part);
            fixed (int* start = Matrix.Starts, places = Matrix.Columns)
            fixed (T* entries = Matrix.Values)
            fixed (TVector* x = X, y = Y)
            {
                for (int i = rows.Start.Value, end = rows.End.Value; i < end; i++)
                    y[i] = Dot(entries, places, start[i], start[i + 1], 1, x);
            }
        }
    }
}
