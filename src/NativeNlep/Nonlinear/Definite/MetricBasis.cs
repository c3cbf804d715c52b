using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Gram-Schmidt in the metric of a definite pencil, for a narrow block of vectors.</summary>
internal static class MetricBasis<T> where T : unmanaged, INumberBase<T>
{
    // A column that keeps less than this share has lost digits of its orthogonality, and needs a second pass.
    // If it loses as much again, it was rounding error: Kahan's "twice is enough".
    private const double Kept = 0.125;

    // After the recurrence of Lanczos only rounding errors are left to remove. Up to this share, the images stay good.
    private const double Slight = 1e-13;

    /// <summary>
    /// Makes the columns from <paramref name="first"/> on orthonormal to all before them. Those that are dependent are
    /// dropped, and the others move up. Returns how many are left.
    /// </summary>
    /// <param name="pencil">Gives the metric.</param>
    /// <param name="basis">The orthonormal columns, and then the new ones.</param>
    /// <param name="first">The first new one.</param>
    /// <param name="images">Receives the metric times the new columns.</param>
    /// <param name="triangle">Receives the parts of the given columns along the new ones.</param>
    /// <param name="least">The norm below which a column is rounding error.</param>
    public static int Extend(IDefinitePencil<T> pencil, MatrixSpan<T> basis, int first, MatrixSpan<T> images,
        MatrixSpan<T> triangle, double least = 0)
    {
        using var scratch = Scratch.Open();
        int width = basis.Columns - first;
        triangle.Clear();
        int kept = Pass(pencil, basis, first, images, triangle, least, out bool hasCancelled);
        if (!hasCancelled || kept == 0)
            return kept;
        MatrixSpan<T> before = scratch.Copy<T>(triangle[..kept, ..width]), second = scratch.Matrix<T>(kept, kept);
        second.Clear();
        triangle.Clear();
        int left = Pass(pencil, basis[.., ..(first + kept)], first, images, second, Kept, out _);
        Dense.Multiply<T>(second, before, triangle[..kept, ..width]);
        return left;
    }

    private static bool IsSlight(MatrixSpan<T> removed, MatrixSpan<T> w, MatrixSpan<T> images)
    {
        bool isSlight = true;
        for (int c = 0; c < w.Columns && isSlight; c++)
        {
            isSlight = Vectors.Norm<T>(removed.Column(c)) <= Slight * Math.Sqrt(Scalar.Real(Vectors.Dot<T>(w.Column(c),
                images.Column(c))));
        }
        return isSlight;
    }

    private static int Pass(IDefinitePencil<T> pencil, MatrixSpan<T> basis, int first, MatrixSpan<T> images,
        MatrixSpan<T> triangle, double least, out bool hasCancelled)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> w = basis[.., first..], along = scratch.Matrix<T>(first, w.Columns);
        images = images[.., ..w.Columns];
        pencil.ApplyMetric(w, images);
        if (first > 0)
        {
            GramSchmidt.Measure<T>(basis[.., ..first], images, along);
            GramSchmidt.Subtract<T>(basis[.., ..first], w, along);
            if (!IsSlight(along, w, images))
                pencil.ApplyMetric(w, images);
        }
        int kept = 0;
        hasCancelled = false;
        for (int c = 0; c < w.Columns; c++)
        {
            double removed = Vectors.Norm<T>(along.Column(c));
            for (int j = 0; j < kept; j++)
            {
                T part = triangle[j, c] = Vectors.Dot<T>(images.Column(j), w.Column(c));
                Vectors.Add<T>(-part, w.Column(j), w.Column(c));
                Vectors.Add<T>(-part, images.Column(j), images.Column(c));
                removed = double.Hypot(removed, Scalar.Abs(part));
            }
            double norm = Math.Sqrt(Scalar.Real(Vectors.Dot<T>(w.Column(c), images.Column(c))));
            if (!(norm > least && double.IsNormal(norm)) || first + kept == basis.Rows)
                continue;
            hasCancelled |= norm < Kept * removed;
            if (kept < c)
            {
                w.Column(c).CopyTo(w.Column(kept));
                images.Column(c).CopyTo(images.Column(kept));
            }
            Vectors.Scale(Scalar.From<T>(1 / norm), w.Column(kept));
            Vectors.Scale(Scalar.From<T>(1 / norm), images.Column(kept));
            triangle[kept++, c] = Scalar.From<T>(norm);
        }
        return kept;
    }
}
