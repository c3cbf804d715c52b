namespace NativeNlep.Krylov;

/// <summary>A square matrix that is known only by its action.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public interface ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The length of its vectors.</summary>
    int Order { get; }

    /// <summary>y ← A x. The two never overlap, and y holds nothing on entry.</summary>
    void Apply(ReadOnlySpan<T> x, Span<T> y);

    /// <summary>The same for each column. Implement it where several at once are cheaper.</summary>
    void ApplyBlock(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        for (int j = 0; j < x.Columns; j++)
            Apply(x.Column(j), y.Column(j));
    }
}
