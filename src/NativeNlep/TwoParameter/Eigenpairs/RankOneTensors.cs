using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// A matrix whose columns are tensors x ⊗ y, kept as their factors. It acts on tensors held as matrices Z = y xᵀ.
/// In real arithmetic a complex tensor gives two columns, its real and imaginary parts, which span it and its conjugate.
/// </summary>
internal sealed class RankOneTensors<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // With x kept conjugated, a tensor is the plain outer product y x̄ᴴ.
    private readonly NativeMatrix<T> xBar = workspace.Matrix<T>(), y = workspace.Matrix<T>();
    private readonly NativeMatrix<bool> startsPair = workspace.Matrix<bool>();

    public int Count => startsPair.Rows;

    /// <summary>Whether this column and the next are the parts of one complex tensor.</summary>
    public bool StartsPair(int column) => startsPair.Span[column];

    public void Reset(int order1, int order2)
    {
        xBar.Reshape(order1, 0);
        y.Reshape(order2, 0);
        startsPair.Resize(0);
    }

    public void Add(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second, bool pair)
    {
        int column = Count, end = column + (pair ? 2 : 1);
        Store(first, xBar.Reshape(xBar.Rows, end, keep: true)[.., column..]);
        Store(second, y.Reshape(y.Rows, end, keep: true)[.., column..]);
        Vectors.Conjugate(xBar.View.Column(column));
        startsPair.Resize(end, keep: true)[column..].Clear();
        startsPair.Span[column] = pair;
    }

    /// <summary>Copies the factors that belong to one equation, from the given column on, to as many columns as the destination has.</summary>
    public void CopyFactors(int equation, int first, MatrixSpan<T> destination)
    {
        (equation == 0 ? xBar : y).View[.., first..(first + destination.Columns)].CopyTo(destination);
        for (int j = 0; equation == 0 && j < destination.Columns; j++)
            Vectors.Conjugate(destination.Column(j));
    }

    /// <summary>Becomes the coordinates of other tensors in the orthonormal basis V ⊗ U.</summary>
    public void Restrict(RankOneTensors<T> source, ReadOnlyMatrixSpan<T> v, ReadOnlyMatrixSpan<T> u)
    {
        source.startsPair.Span.CopyTo(startsPair.Resize(source.Count));
        Dense.Multiply(Op.Transpose, Op.None, v, source.xBar.View, xBar.Reshape(v.Columns, Count));
        Dense.Multiply(Op.Adjoint, Op.None, u, source.y.View, y.Reshape(u.Columns, Count));
    }

    /// <summary>The inner product of each column with z.</summary>
    public void Measure(ReadOnlySpan<T> z, Span<T> products)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> half = scratch.Matrix<T>(xBar.Rows, Count), x = xBar.View;
        Dense.Multiply(Op.Adjoint, Op.None, new ReadOnlyMatrixSpan<T>(z, y.Rows, xBar.Rows), y.View, half);
        for (int j = 0; j < Count; j++)
        {
            products[j] = Vectors.Dot<T>(half.Column(j), x.Column(j));
            if (!StartsPair(j))
                continue;
            products[j] -= Vectors.Dot<T>(half.Column(j + 1), x.Column(j + 1));
            products[j + 1] = Vectors.Dot<T>(half.Column(j), x.Column(j + 1)) + Vectors.Dot<T>(half.Column(j + 1), x.Column(j));
            j++;
        }
    }

    /// <summary>z ← z + α Σ cⱼ (column j), over whole tensors from the given column on.</summary>
    public void AddTo(Span<T> z, T alpha, ReadOnlySpan<T> c, int first = 0)
    {
        using var scratch = Scratch.Open();
        Range columns = first..(first + c.Length);
        MatrixSpan<T> factors = y.View[.., columns], scaled = scratch.Copy<T>(factors);
        for (int j = 0; j < c.Length; j++)
        {
            Vectors.Scale(c[j], scaled.Column(j));
            if (!StartsPair(first + j))
                continue;
            Vectors.Scale(-c[j], scaled.Column(j + 1));
            Vectors.Add(c[j + 1], factors.Column(j + 1), scaled.Column(j));
            Vectors.Add(c[j + 1], factors.Column(j), scaled.Column(j + 1));
            j++;
        }
        Dense.Multiply(Op.None, Op.Adjoint, alpha, scaled, xBar.View[.., columns], T.One, new MatrixSpan<T>(z, y.Rows, xBar.Rows));
    }

    /// <summary>Writes one column out in full.</summary>
    public void Form(int column, Span<T> z)
    {
        z.Clear();
        if (column > 0 && StartsPair(column - 1))
            AddTo(z, T.One, [T.Zero, T.One], column - 1);
        else if (StartsPair(column))
            AddTo(z, T.One, [T.One, T.Zero], column);
        else
            AddTo(z, T.One, [T.One], column);
    }

    private static void Store(ReadOnlySpan<Complex> vector, MatrixSpan<T> columns)
    {
        Vectors.Convert(vector, columns.Column(0));
        for (int i = 0; columns.Columns == 2 && i < vector.Length; i++)
            columns[i, 1] = Scalar.From<T>(vector[i].Imaginary);
    }
}
