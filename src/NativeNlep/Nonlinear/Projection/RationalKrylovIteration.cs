using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The nonlinear rational Krylov iteration of Ruhe, Hager and Wiberg: Betcke, "Efficient methods for nonlinear eigenvalue problems", Algorithm 9.
/// It is Arnoldi's method on T(σ)⁻¹ T(μ), while regula falsi moves μ and the Hessenberg matrix follows by interpolation.
/// An inner iteration corrects the last column until the residual is orthogonal to the basis.
/// </summary>
internal static class RationalKrylovIteration
{
    private const int MostSteps = 15, MostInnerSteps = 5, MostStalls = 3;

    // The inner iteration ends when no more than this share of the residual lies in the basis.
    private const double Orthogonal = 0.01;

    // A step stalls if it leaves this share of the least residual, and has diverged at this multiple of it.
    private const double Stalls = 0.7, Diverged = 100;

    /// <summary>Runs one cycle from an estimate, and returns the vector with the least residual.</summary>
    public static Complex[] Run<T>(SearchContext context, ShiftedInverse inverse, Complex value, ReadOnlySpan<T> start) where T : unmanaged
    {
        using var scratch = Scratch.Open();
        int n = start.Length, steps = Math.Min(MostSteps, n);
        MatrixSpan<Complex> v = scratch.Matrix<Complex>(n, steps), h = scratch.Matrix<Complex>(steps, steps);
        Span<Complex> x = scratch.Vector<Complex>(n), r = scratch.Vector<Complex>(n), s = scratch.Vector<Complex>(steps), along = scratch.Vector<Complex>(steps);
        Vectors.Convert(start, v.Column(0));
        Complex[] best = v.Column(0).ToArray();
        h.Clear();
        double least = double.MaxValue;
        int stalls = 0;
        for (int j = 0; j < steps && !context.Monitor.IsCancelled; j++)
        {
            v.Column(j).CopyTo(x);
            s[j] = 1;
            for (int inner = 0; ; inner++)
            {
                context.Function.Apply<Complex>(value, 0, x, r);
                inverse.TrySolve<Complex>(r);
                along.Clear();
                GramSchmidt.Project<Complex>(v[.., ..(j + 1)], r, along[..(j + 1)]);
                if (inner == MostInnerSteps
                    || (inner > 0 && Vectors.Norm<Complex>(along) <= Orthogonal * Vectors.Norm<Complex>(r)))
                {
                    break;
                }
                Vectors.Add<Complex>(1 / s[j], along, h.Column(j));
                if (!Update(h[..(j + 1), ..(j + 1)], s[..(j + 1)], inverse.Shift, ref value)
                    || !(context.Function.Norm(value) < StoppingTest.Huge))
                {
                    return best;
                }
                Dense.Multiply<Complex>(v[.., ..(j + 1)], s[..(j + 1)], x);
            }
            double norm = Vectors.Normalize(r), residual = double.Hypot(norm, Vectors.Norm<Complex>(along));
            if (residual < least)
                x.CopyTo(best);
            stalls = residual < Stalls * least ? 0 : stalls + 1;
            least = double.MinNumber(least, residual);
            bool isOpen = Thresholds.Slack * residual > context.Options.Tolerance && residual < Diverged * least;
            if (j + 1 == steps || stalls == MostStalls || !(isOpen && norm > 0))
                break;
            h[j + 1, j] = norm / s[j];
            r.CopyTo(v.Column(j + 1));
        }
        return best;
    }

    /// <summary>Takes the Ritz value θ of least modulus, with its vector s, and moves μ and H to where it is zero. Returns false on a breakdown.</summary>
    private static bool Update(MatrixSpan<Complex> h, Span<Complex> s, Complex pole, ref Complex value)
    {
        if (!double.IsFinite(Dense.Largest<Complex>(h)))
            return false;
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> vectors = scratch.Matrix<Complex>(h.Rows, h.Rows);
        Span<Complex> values = scratch.Vector<Complex>(h.Rows);
        Lapack.Geev(scratch.Copy<Complex>(h), values, default, vectors);
        int smallest = 0;
        for (int i = 1; i < values.Length; i++)
            smallest = values[i].Magnitude < values[smallest].Magnitude ? i : smallest;
        Complex theta = values[smallest];
        vectors.Column(smallest).CopyTo(s);
        value += theta / (1 - theta) * (value - pole);
        for (int i = 0; i < h.Rows; i++)
            h[i, i] -= theta;
        Dense.Scale(1 / (1 - theta), h);
        return Complex.IsFinite(value) && s[^1].Magnitude > Thresholds.FullAccuracy;
    }
}
