namespace NativeNlep.LinearAlgebra;

/// <summary>All eigenpairs of a dense regular pencil A − λB, by QZ after scaling, and in real arithmetic if its entries are real.</summary>
internal static class DensePencil
{
    /// <summary>
    /// Overwrites A and B, writes the eigenvectors and returns the eigenvalues. With <paramref name="onlyFinite"/> the infinite ones are
    /// removed beforehand, since QZ turns defective ones into large numbers.
    /// </summary>
    public static Complex[] Solve(MatrixSpan<Complex> a, MatrixSpan<Complex> b, MatrixSpan<Complex> vectors, bool onlyFinite, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        int n = a.Rows;
        double[] columnScales = Equilibrate(a, b);
        bool real = true;
        for (int j = 0; j < n && real; j++)
            real = Vectors.IsReal(a.Column(j)) && Vectors.IsReal(b.Column(j));
        Complex[] values;
        if (real)
        {
            MatrixSpan<double> realA = scratch.Matrix<double>(n, n), realB = scratch.Matrix<double>(n, n);
            Dense.Convert<Complex, double>(a, realA);
            Dense.Convert<Complex, double>(b, realB);
            values = Qz(realA, realB, vectors, onlyFinite, cancellation);
        }
        else
        {
            values = Qz(a, b, vectors, onlyFinite, cancellation);
        }
        for (int j = 0; j < values.Length; j++)
        {
            for (int i = 0; i < n; i++)
                vectors[i, j] *= columnScales[i];
        }
        return values;
    }

    private static Complex[] Qz<T>(MatrixSpan<T> a, MatrixSpan<T> b, MatrixSpan<Complex> vectors, bool onlyFinite, CancellationToken cancellation) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> span = scratch.Matrix<T>(a.Rows, a.Rows);
        Dense.SetIdentity(span);
        int n = onlyFinite ? DeflateInfinite(a, b, span, cancellation) : a.Rows;
        MatrixSpan<T> s = a[..n, ..n], t = b[..n, ..n], z = scratch.Matrix<T>(n, n);
        var values = new Complex[n];
        Span<T> beta = scratch.Vector<T>(n);
        Interrupted.ThrowIf(cancellation);
        Lapack.Gges(s, t, values, beta, default, z);
        Lapack.Tgevc<T>(Side.Right, s, t, z, backTransform: true);
        if (n < a.Rows)
            Dense.Rotate<T>(span[.., ..n], z);
        for (int j = 0; j < n; j++)
        {
            values[j] = T.IsZero(beta[j]) ? double.PositiveInfinity : values[j] / Scalar.ToComplex(beta[j]);
            SchurForm.Eigenvector<T, Complex>(s, n < a.Rows ? span : z, j, vectors.Column(j));
        }
        return values;
    }

    /// <summary>
    /// Van Dooren's staircase. If uᴴB = 0, every eigenvector of a finite eigenvalue has uᴴAx = 0, so the pencil shrinks to that subspace.
    /// Leaves what remains at the top left, with its basis in the first columns of the span, and returns its order.
    /// </summary>
    private static int DeflateInfinite<T>(MatrixSpan<T> a, MatrixSpan<T> b, MatrixSpan<T> span, CancellationToken cancellation) where T : unmanaged, INumberBase<T>
    {
        int n = a.Rows;
        for (double noise = 8 * Scalar.Epsilon * Math.Sqrt(n) * Math.Max(Dense.Largest<T>(a), Dense.Largest<T>(b)); n > 0; noise *= 4)
        {
            using var scratch = Scratch.Open();
            MatrixSpan<T> u = scratch.Matrix<T>(n, n), turned = scratch.Matrix<T>(n, n), q = scratch.Matrix<T>(n, n);
            Span<double> values = scratch.Vector<double>(n);
            Interrupted.ThrowIf(cancellation);
            Lapack.Gesdd(scratch.Copy<T>(b[..n, ..n]), values, u, q);
            int rank = n;
            while (rank > 0 && values[rank - 1] <= Math.Min(noise, 1e-11))
                rank--;
            if (rank == n)
                break;

            // The last columns of Q span the null space of the constraints.
            Span<T> tau = scratch.Vector<T>(n - rank);
            Dense.Multiply<T>(Op.Adjoint, Op.None, a[..n, ..n], u[.., rank..], q[.., ..(n - rank)]);
            q[.., (n - rank)..].Clear();
            Interrupted.ThrowIf(cancellation);
            Lapack.Geqrf(q[.., ..(n - rank)], tau);
            Lapack.Orgqr<T>(q, tau);
            MatrixSpan<T> kept = q[.., (n - rank)..];
            Dense.Multiply<T>(a[..n, ..n], kept, turned[.., ..rank]);
            Dense.Multiply<T>(Op.Adjoint, Op.None, u[.., ..rank], turned[.., ..rank], a[..rank, ..rank]);
            Dense.Multiply<T>(b[..n, ..n], kept, turned[.., ..rank]);
            Dense.Multiply<T>(Op.Adjoint, Op.None, u[.., ..rank], turned[.., ..rank], b[..rank, ..rank]);
            if (rank > 0)
                Dense.Rotate<T>(span[.., ..n], kept);
            n = rank;
        }
        return n;
    }

    /// <summary>Scales rows and columns by powers of 2 until the largest entry of each, over A and B, is near 1. Returns the scales of the columns.</summary>
    private static double[] Equilibrate(MatrixSpan<Complex> a, MatrixSpan<Complex> b)
    {
        int n = a.Rows;
        double[] scales = new double[n], inRow = new double[n];
        Array.Fill(scales, 1);
        for (int sweep = 0; sweep < 3; sweep++)
        {
            Array.Clear(inRow);
            for (int j = 0; j < n; j++)
            {
                for (int i = 0; i < n; i++)
                    inRow[i] = Math.Max(inRow[i], Math.Max(Scalar.Abs1(a[i, j]), Scalar.Abs1(b[i, j])));
            }
            for (int i = 0; i < n; i++)
                inRow[i] = Dense.ScaleToUnit(inRow[i]);
            for (int j = 0; j < n; j++)
            {
                for (int i = 0; i < n; i++)
                    (a[i, j], b[i, j]) = (a[i, j] * inRow[i], b[i, j] * inRow[i]);
                double scale = Dense.ScaleToUnit(Math.Max(Vectors.Largest<Complex>(a.Column(j)), Vectors.Largest<Complex>(b.Column(j))));
                Vectors.Scale<Complex>(scale, a.Column(j));
                Vectors.Scale<Complex>(scale, b.Column(j));
                scales[j] *= scale;
            }
        }
        return scales;
    }
}
