using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Takes a Ritz vector apart. Where one μ has several λ it is Z = Σ yₖ xₖᵀ. The columns of Z then span the yₖ, which the second equation
/// on that span tells apart by their λ, and the xₖ follow from Z.
/// </summary>
internal static class MixedTensor
{
    /// <summary>
    /// Writes the factors of the terms that stand out from <paramref name="noise"/>, a share of Z, to the first columns of x and y.
    /// Returns how many there are. All is in the coordinates of the factor spaces, and Z is destroyed.
    /// </summary>
    public static int Split<T>(MatrixSpan<Complex> z, double noise, FactorSpace<T> second, Complex muFromShift, MatrixSpan<Complex> x, MatrixSpan<Complex> y)
        where T : unmanaged, INumberBase<T>
    {
        if (!(RankOne.Split<Complex>(z, x.Column(0), y.Column(0)) > noise))
            return 1;

        using var scratch = Scratch.Open();
        int most = Math.Min(z.Rows, z.Columns), rank = 1;
        MatrixSpan<Complex> u = scratch.Matrix<Complex>(z.Rows, most), vAdjoint = scratch.Matrix<Complex>(most, z.Columns);
        Span<double> sizes = scratch.Vector<double>(most);
        Lapack.Gesdd(z, sizes, u, vAdjoint);
        while (rank < most && sizes[rank] > noise * sizes[0])
            rank++;
        u = u[.., ..rank];
        vAdjoint = vAdjoint[..rank, ..];

        // (I − (μ − τ) G) U c = (λ − σ) T U c, tested against T U.
        MatrixSpan<Complex> rest = scratch.Copy<Complex>(u), image = scratch.Matrix<Complex>(z.Rows, rank);
        MatrixSpan<Complex> a = scratch.Matrix<Complex>(rank, rank), b = scratch.Matrix<Complex>(rank, rank), c = scratch.Matrix<Complex>(rank, rank);
        Dense.Apply<T, Complex>(Op.None, -muFromShift, second.G, u, 1, rest);
        Dense.Apply<T, Complex>(Op.None, 1, second.Form, u, 0, image);
        Dense.Scale<Complex>(Dense.ScaleToUnit(Dense.Largest<Complex>(image)), image);
        Dense.Multiply<Complex>(Op.Adjoint, Op.None, image, rest, a);
        Dense.Multiply<Complex>(Op.Adjoint, Op.None, image, image, b);
        Lapack.Gges(a, b, scratch.Vector<Complex>(rank), scratch.Vector<Complex>(rank), default, c);
        Lapack.Tgevc<Complex>(Side.Right, a, b, c, backTransform: true);
        Dense.Multiply<Complex>(u, c, y[.., ..rank]);

        // Z = U Σ Vᴴ = (U C) (C⁻¹ Σ Vᴴ).
        Span<int> pivots = scratch.Vector<int>(rank);
        if (!Lapack.Getrf(c, pivots).Succeeded)
            return 0;
        for (int k = 0; k < rank; k++)
            Dense.Scale<Complex>(sizes[k] / sizes[0], vAdjoint[k..(k + 1), ..]);
        Lapack.Getrs<Complex>(Op.None, c, pivots, vAdjoint);
        Dense.Copy<Complex>(Op.Transpose, vAdjoint, x[.., ..rank]);
        return rank;
    }
}
