using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>
/// One equation W(p) x = 0. It is applied in two steps, so that the products with its matrices serve several points.
/// </summary>
internal abstract class EigenEquation
{
    public abstract int Order { get; }

    /// <summary>The columns that <see cref="Multiply"/> writes.</summary>
    public abstract int Terms { get; }

    /// <summary>Whether products and solves take the adjoint.</summary>
    public virtual bool HasAdjoint => true;

    /// <summary>Whether W and its derivatives are real at a real point.</summary>
    public abstract bool IsRealAt(ReadOnlySpan<Complex> point);

    /// <summary>The operation that leaves W as it is: <see cref="Op.Transpose"/>, <see cref="Op.Adjoint"/> or none.</summary>
    public abstract Op SymmetryAt(ReadOnlySpan<Complex> point);

    /// <summary>Whether W(p̄) is the conjugate of W(p), so that eigenvalues come in conjugate pairs.</summary>
    public virtual bool MirrorsAt(ReadOnlySpan<Complex> point) => false;

    /// <summary>The part of op(W) x that does not depend on the point.</summary>
    public abstract void Multiply<T>(Op op, ReadOnlySpan<T> x, MatrixSpan<T> products) where T : unmanaged, INumberBase<T>;

    /// <summary>The same for W x in double-double. Returns false, and leaves the products, if that cannot be done.</summary>
    public virtual bool MultiplyAccurately<T>(ReadOnlySpan<T> x, MatrixSpan<T> products)
        where T : unmanaged, INumberBase<T> => false;

    /// <summary>Writes op(W) x, and after it op(∂W/∂pⱼ) x for each parameter.</summary>
    public abstract void Combine<T>(Op op, ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlyMatrixSpan<T> products,
        MatrixSpan<T> images) where T : unmanaged, INumberBase<T>;

    /// <summary>The rounding error of yᴴ W x, from plain or from accurate products. Without products, that of the matrices alone.</summary>
    public abstract double Rounding<T>(ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlySpan<T> y,
        ReadOnlyMatrixSpan<T> products, bool accurate) where T : unmanaged, INumberBase<T>;

    /// <summary>Both steps.</summary>
    public void Apply<T>(Op op, ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, MatrixSpan<T> images)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> products = scratch.Matrix<T>(Order, Terms);
        Multiply(op, x, products);
        Combine<T>(op, point, x, products, images);
    }

    /// <summary>Writes the left vector that a symmetry gives for x, and returns false if there is none.</summary>
    public bool TryReflect<T>(ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, Span<T> y) where T : unmanaged
    {
        Op symmetry = SymmetryAt(point);
        if (symmetry != Op.None)
            x.CopyTo(y);
        if (symmetry == Op.Transpose)
            Vectors.Conjugate(y);
        return symmetry != Op.None;
    }
}
