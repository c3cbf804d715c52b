namespace NativeNlep.Krylov;

/// <summary>Makes an <see cref="ILinearOperator{T}"/> without a class of your own.</summary>
public static class LinearOperator
{
    /// <summary>The operator whose action is a function.</summary>
    /// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
    /// <param name="order">The length of its vectors.</param>
    /// <param name="apply">Given x and y, sets y to A x. The two never overlap, and y holds nothing on entry.</param>
    public static ILinearOperator<T> From<T>(int order, Action<ReadOnlySpan<T>, Span<T>> apply) where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        ArgumentNullException.ThrowIfNull(apply);
        return new Function<T>(order, apply);
    }

    private sealed class Function<T>(int order, Action<ReadOnlySpan<T>, Span<T>> apply) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
    {
        public int Order => order;

        public void Apply(ReadOnlySpan<T> x, Span<T> y) => apply(x, y);
    }
}
