using NativeNlep.Krylov;

namespace NativeNlep.Tests.Krylov;

/// <summary>Checks on rational Krylov decompositions, in plain arithmetic.</summary>
internal static class RationalExpect
{
    public static PlainMatrix Plain<T>(this ReadOnlyMatrixSpan<T> view) where T : unmanaged => PlainMatrix.Of(view.ToArray());

    public static Matrix<T> As<T>(this PlainMatrix matrix) where T : unmanaged, INumberBase<T> => matrix.ToArray<T>();

    public static T[] Entries<T>(this PlainMatrix vector) where T : unmanaged => [.. Enumerable.Range(0, vector.Rows).Select(i => Scalar.From<T>(vector[i, 0]))];

    /// <summary>Asserts that V is orthonormal and A V K = B V H.</summary>
    public static void ShouldDecompose<T>(this RationalArnoldi<T> arnoldi, PlainMatrix a, PlainMatrix? b = null, double tolerance = 1e-13) where T : unmanaged, INumberBase<T>
    {
        PlainMatrix v = arnoldi.V.Plain(), h = arnoldi.H.Plain(), k = arnoldi.K.Plain();
        b ??= PlainMatrix.Identity(a.Rows);
        v.Corner(v.Rows, Math.Min(v.Rows, v.Columns)).ShouldBeOrthonormal();
        Assert.That((a * (v * k) - b * (v * h)).Norm, Is.LessThanOrEqualTo(tolerance * (a.Norm * k.Norm + b.Norm * h.Norm)));
    }

    /// <summary>The distance of a vector from the span of V, relative to its norm.</summary>
    public static double Distance<T>(this RationalArnoldi<T> arnoldi, PlainMatrix x) where T : unmanaged, INumberBase<T> =>
        (x - arnoldi.V.Plain() * (arnoldi.V.Plain().Adjoint * x)).Norm / x.Norm;
}
