namespace NativeNlep.Krylov;

/// <summary>A user's operator, whose every result is refused unless it is finite, whichever stage of a solve asks for it.</summary>
internal sealed class CheckedOperator<T> : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    public ILinearOperator<T> Inner { get; set; } = null!;

    public int Order => Inner.Order;

    public static void Require(ReadOnlyMatrixSpan<T> result) => Check.Finite(result, "The operator's result");

    public void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        Inner.Apply(x, y);
        Require(y);
    }

    public void ApplyBlock(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        Inner.ApplyBlock(x, y);
        Require(y);
    }
}

/// <summary>The same for a pencil.</summary>
internal sealed class CheckedPencil<T>(IPencilOperator<T> inner) : IPencilOperator<T> where T : unmanaged, INumberBase<T>
{
    public int Order => inner.Order;

    public void Apply(T alpha, T beta, ReadOnlySpan<T> x, Span<T> y, Op op = Op.None)
    {
        inner.Apply(alpha, beta, x, y, op);
        CheckedOperator<T>.Require(y);
    }

    public void Solve(T alpha, T beta, Span<T> x, Op op = Op.None)
    {
        inner.Solve(alpha, beta, x, op);
        CheckedOperator<T>.Require(x);
    }
}
