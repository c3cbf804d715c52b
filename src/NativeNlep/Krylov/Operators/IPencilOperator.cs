namespace NativeNlep.Krylov;

/// <summary>A pencil (A, B) that is known by what rational Krylov methods ask of it. For a single matrix, B is the identity.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public interface IPencilOperator<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The length of its vectors.</summary>
    int Order { get; }

    /// <summary>y ← op(αA + βB) x. The two never overlap, and y holds nothing on entry.</summary>
    void Apply(T alpha, T beta, ReadOnlySpan<T> x, Span<T> y, Op op = Op.None);

    /// <summary>x ← op(αA + βB)⁻¹ x. A finite pole ξ asks for (α, β) = (1, −ξ) and an infinite one for (0, −1).</summary>
    void Solve(T alpha, T beta, Span<T> x, Op op = Op.None);
}
