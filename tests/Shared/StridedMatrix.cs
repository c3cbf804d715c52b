namespace NativeNlep.Testing;

/// <summary>A matrix inside a frame of NaN, which shows a read or a write outside the view.</summary>
internal sealed class StridedMatrix<T> where T : unmanaged
{
    private const int Frame = 2;
    private readonly T[] memory;
    private readonly int rows, columns;

    /// <summary>Makes room for an output, filled with NaN.</summary>
    public StridedMatrix(int rows, int columns)
    {
        (this.rows, this.columns, memory) = (rows, columns, new T[(rows + 2 * Frame) * (columns + 2 * Frame)]);
        memory.AsSpan().Fill(Scalar.From<T>(double.NaN));
    }

    public StridedMatrix(PlainMatrix source) : this(source.Rows, source.Columns)
    {
        MatrixSpan<T> view = View;
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
                view[i, j] = Scalar.From<T>(source[i, j]);
        }
    }

    public MatrixSpan<T> View => new MatrixSpan<T>(memory, rows + 2 * Frame, columns + 2 * Frame)[Frame..^Frame, Frame..^Frame];

    /// <summary>The first column.</summary>
    public Span<T> Span => View.Column(0);

    /// <summary>The entries now, after a check that they alone are numbers.</summary>
    public PlainMatrix Plain
    {
        get
        {
            Assert.That(memory.Count(entry => !Complex.IsNaN(Scalar.ToComplex(entry))), Is.EqualTo(rows * columns), "the entries that are not NaN");
            return PlainMatrix.Of(View.ToArray());
        }
    }

    public static implicit operator StridedMatrix<T>(PlainMatrix source) => new(source);
}
