using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// Proposition 2.7 of Berljafa and Güttel, "Parallelization of the rational Arnoldi algorithm".
internal sealed partial class RationalPencil<T>
{
    /// <summary>An angle at which a continuation vector costs H and K no more than a few digits.</summary>
    public const double SafeAngle = 1e-2;

    /// <summary>The sine of the angle between a continuation vector, padded with zeros, and the range of νH − μK. It is 1 for Ruhe's, and at 0 the step gives nothing new.</summary>
    public double Angle(Homogeneous<T> pole, ReadOnlySpan<T> continuation)
    {
        using var scratch = Scratch.Open();
        Span<T> normal = scratch.Vector<T>(Size + 1);
        Continuation(pole, normal);
        return Scalar.Abs(Vectors.Dot<T>(normal[..continuation.Length], continuation)) / Vectors.Norm(continuation);
    }

    /// <summary>
    /// Replaces a root and Ruhe's continuation vector, whose step would have the given coefficients, with a pair whose step gives the new vector alone.
    /// Each eigenpair of the extended pencil makes one. The one that cancels least is taken, if that is by less than the limit.
    /// The pencil is only read, so threads may do this at once.
    /// </summary>
    public void OptimalPair(Homogeneous<T> pole, ref Homogeneous<T> root, Span<T> continuation, ReadOnlySpan<T> coefficients, double scale, double limit)
    {
        using var scratch = Scratch.Open();
        int m = Size - Locked + 1;
        MatrixSpan<T> trialH = scratch.Matrix<T>(m + 1, m), trialK = scratch.Matrix<T>(m + 1, m);
        trialH.Clear();
        trialK.Clear();
        H[Locked.., Locked..].CopyTo(trialH[..m, ..^1]);
        K[Locked.., Locked..].CopyTo(trialK[..m, ..^1]);
        WriteColumn(pole, root, continuation[Locked..], coefficients[Locked..], trialH.Column(m - 1), trialK.Column(m - 1));
        Normalize(trialH.Column(m - 1), trialK.Column(m - 1), 1 / scale, 1);

        MatrixSpan<T> formH = scratch.Copy<T>(trialH[..m, ..]), formK = scratch.Copy<T>(trialK[..m, ..]), x = scratch.Matrix<T>(m, m);
        Span<Complex> numerators = scratch.Vector<Complex>(m);
        Span<T> denominators = scratch.Vector<T>(m);
        try
        {
            Lapack.Gges(formH, formK, numerators, denominators, default, x);
            Lapack.Tgevc<T>(Side.Right, formH, formK, x, backTransform: true);
        }
        catch (LapackException)
        {
            // The pair that came in is admissible too.
            return;
        }

        // Real data must do with the real parts of an eigenpair, which are exact only for a real one.
        double Slant(Complex value) => Scalar.IsComplex<T>() || value.Imaginary == 0 ? 0 : Math.Abs(value.Imaginary) / value.Magnitude;
        double leastSlant = 1;
        foreach (Complex value in numerators)
            leastSlant = Math.Min(leastSlant, Slant(value));

        MatrixSpan<T> hx = scratch.Matrix<T>(m + 1, m), kx = scratch.Matrix<T>(m + 1, m);
        Dense.Multiply<T>(trialH, x, hx);
        Dense.Multiply<T>(trialK, x, kx);
        ReadOnlySpan<T> normal = scratch.Copy<T>(continuation[Locked..]).Column(0);
        double Weight(Homogeneous<T> point) => Scalar.Abs(point.Nu) * scale + Scalar.Abs(point.Mu);
        for (int j = 0; j < m; j++)
        {
            if (Slant(numerators[j]) > leastSlant * (1 + 1e-8))
                continue;
            var candidate = new Homogeneous<T>(Scalar.From<T>(numerators[j]), denominators[j]);
            T gamma = candidate.Nu * hx[m, j] - candidate.Mu * kx[m, j];
            Span<T> vector = hx.Column(j)[..m];
            Vectors.Scale(pole.Nu, vector);
            Vectors.Add(-pole.Mu, kx.Column(j)[..m], vector);
            double norm = Vectors.Norm<T>(vector), cancellation = norm / Scalar.Abs(gamma) * (Weight(candidate) / Weight(pole));
            if (!(cancellation < limit && Scalar.Abs(Vectors.Dot<T>(normal, vector)) > SafeAngle * norm))
                continue;
            (limit, root) = (cancellation, candidate);
            Vectors.Scale(T.One / gamma, vector);
            vector.CopyTo(continuation[Locked..]);
        }
    }
}
