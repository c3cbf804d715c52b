using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>The Rayleigh functional: a root ρ of yᴴ T(ρ) x. It is one-sided with y = x, or with y = x̄ for a complex symmetric T.</summary>
internal static class RayleighFunctional
{
    private const int MostSteps = 40, MostHalvings = 30;

    // A relative step after which only rounding is left.
    private const double LastStep = 1e-14;

    /// <summary>
    /// The root that an iteration from the start reaches, or null. After a Newton step it takes the nearer root of a quadratic model,
    /// so that it leaves the real axis where there is no real root. A formula costs one product with each matrix.
    /// </summary>
    public static Complex? Find<T>(MatrixFunction function, ReadOnlySpan<T> y, ReadOnlySpan<T> x, Complex start) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();

        // A root at 0 has no size of its own, beside which the noise in its steps would be small.
        double least = function is DeflatedFunction deflated ? Shares.Tie * deflated.Length : 0;
        if ((function is DeflatedFunction { Count: 0 } whole ? whole.Original : function).Split is { } split)
        {
            Span<T> image = scratch.Vector<T>(x.Length);
            Span<Complex> weights = scratch.Vector<Complex>(split.Matrices.Length);
            for (int i = 0; i < weights.Length; i++)
            {
                split.Matrices[i].Multiply<T>(x, image);
                weights[i] = Scalar.ToComplex(Vectors.Dot<T>(y, image));
            }
            return Iterate(new Form(split, weights, default), start, least);
        }
        Span<Complex> left = scratch.Vector<Complex>(x.Length), right = scratch.Vector<Complex>(x.Length);
        Vectors.Convert(y, left);
        Vectors.Convert(x, right);
        return Iterate(new Form(function, left, right), start, least);
    }

    /// <summary>The root of xᵀ T(ρ) x. For T = Tᵀ its error is of second order in that of x.</summary>
    public static Complex? OfSymmetric(MatrixFunction function, ReadOnlySpan<Complex> x, Complex start)
    {
        using var scratch = Scratch.Open();
        Span<Complex> y = scratch.Copy<Complex>(x).Column(0);
        Vectors.Conjugate(y);
        return Find<Complex>(function, y, x, start);
    }

    /// <summary>The same for Σ fᵢ(ρ) wᵢ, where the wᵢ = yᴴ Aᵢ x are at hand.</summary>
    public static Complex? Root(SplitFunction function, ReadOnlySpan<Complex> weights, Complex start) => Iterate(new Form(function, weights, default), start);

    private static Complex? Iterate(Form form, Complex z, double least = 0)
    {
        (Complex value, Complex slope) = form.At(z);
        Complex bend = 0;
        double first = 0, previous = double.MaxValue;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            if (value == 0)
                return z;
            Complex newton = -value / slope, step = 2 * newton / (1 + Complex.Sqrt(1 + 2 * bend * newton));
            if (!Complex.IsFinite(step))
                return null;
            first = steps == 0 ? Math.Max(step.Magnitude, least) : first;
            bool small = step.Magnitude <= Shares.Settled * Math.Max(z.Magnitude, first);
            if (step.Magnitude <= LastStep * Math.Max(z.Magnitude, first))
                return z + step;
            if (small && step.Magnitude >= previous)
                return z;

            (Complex nextValue, Complex nextSlope) = form.At(z + step);
            for (int halvings = 0; halvings < MostHalvings && !small; halvings++)
            {
                if (nextValue.Magnitude <= 4 * value.Magnitude)
                    break;
                step /= 2;
                (nextValue, nextSlope) = form.At(z + step);
            }
            z += step;
            bend = small ? 0 : (1 - slope / nextSlope) / step;
            (value, slope) = (nextValue, nextSlope);
            previous = step.Magnitude;
        }
        return previous <= Thresholds.FewDigits * Math.Max(z.Magnitude, first) ? z : null;
    }

    /// <summary>yᴴ T(z) x. Without an x, y holds the weights of the terms.</summary>
    private readonly ref struct Form(MatrixFunction function, ReadOnlySpan<Complex> y, ReadOnlySpan<Complex> x)
    {
        private readonly ReadOnlySpan<Complex> y = y, x = x;

        public (Complex Value, Complex Slope) At(Complex z)
        {
            using var scratch = Scratch.Open();
            Span<Complex> work = scratch.Vector<Complex>(Math.Max(x.Length, 2));
            if (!x.IsEmpty)
            {
                work = work[..x.Length];
                function.Apply<Complex>(z, 0, x, work);
                Complex product = Vectors.Dot<Complex>(y, work);
                function.Apply<Complex>(z, 1, x, work);
                return (product, Vectors.Dot<Complex>(y, work));
            }
            (Complex value, Complex slope) = (0, 0);
            for (int i = 0; i < y.Length; i++)
            {
                function.Split!.Functions[i].Taylor(z, work);
                (value, slope) = (value + y[i] * work[0], slope + y[i] * work[1]);
            }
            return (value, slope);
        }
    }
}
