using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// Section 4 of Berljafa and Güttel, "Generalized rational Krylov decompositions with an application to rational approximation".
public sealed partial class RationalArnoldi<T>
{
    /// <summary>
    /// Replaces the first poles with the given ones, by plane rotations and without a solve. The space stays, and its first vector becomes
    /// a multiple of p(B⁻¹A) q(B⁻¹A)⁻¹ v₁, where p has the new poles as its roots and q the old ones.
    /// </summary>
    /// <exception cref="InvalidOperationException">The space has an invariant part, or H and K are not Hessenberg matrices.</exception>
    public void MovePoles(params ReadOnlySpan<T> poles) => Move(poles, truncate: false);

    /// <summary>
    /// Restarts by implicit filtering: the first vector becomes the same as for <see cref="MovePoles"/>, but the new poles are cut off, with one
    /// basis vector each. Unwanted Ritz values are the usual roots.
    /// </summary>
    /// <exception cref="InvalidOperationException">The space has an invariant part, or H and K are not Hessenberg matrices.</exception>
    public void Filter(params ReadOnlySpan<T> roots) => Move(roots, truncate: true);

    private void Move(ReadOnlySpan<T> values, bool truncate)
    {
        using var use = Started().Workspace.Enter();
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        if (values.Length > Size)
            throw new ArgumentException($"There are {values.Length} values, but only {Size} poles to replace.");
        if (Pencil.UnreducedFrom > 0)
            throw new InvalidOperationException($"The first {Pencil.UnreducedFrom} vectors span an invariant space, so its poles are not defined.");
        if (!Pencil.IsHessenberg)
            throw new InvalidOperationException("Poles move one at a time, which a real decomposition with complex poles does not allow. Use a complex one.");
        Span<Homogeneous<T>> points = scratch.Vector<Homogeneous<T>>(values.Length);
        for (int i = 0; i < values.Length; i++)
            points[i] = Point(values[i]);

        MatrixSpan<T> turn = scratch.Matrix<T>(Size + 1, Size + 1);
        Dense.SetIdentity(turn);
        if (truncate)
            Pencil.Filter(points, turn);
        for (int i = points.Length - 1; i >= 0 && !truncate; i--)
            Pencil.ReplacePole(points[i], 0, i, turn);
        Rotate(turn[.., ..(Size + 1)]);
    }
}
