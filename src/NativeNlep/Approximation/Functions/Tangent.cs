using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// tanh(rate · g) / rate, which is tan g or tanh g. To a reader of the formula it is a quotient, but it is evaluated as
/// one function, since the derivatives of the quotient cancel where it is flat.
/// </summary>
internal sealed class Tangent(ScalarFunction argument, ScalarFunction sine, ScalarFunction cosine, Complex rate)
    : Product(sine, new Power(cosine, -1))
{
    internal override Ball Enclose(Complex z, bool mend) =>
        Complex.Conjugate(rate) * (rate * argument.Enclose(z, mend)).Tanh().Tanh;

    internal override void Enclose(Complex z, Span<Ball> series, bool mend)
    {
        using var scratch = Scratch.Open();
        Span<Ball> inner = scratch.Vector<Ball>(series.Length), slope = scratch.Vector<Ball>(series.Length);
        argument.Enclose(z, inner, mend);
        (Ball tanh, slope[0]) = (rate * inner[0]).Tanh();
        series[0] = Complex.Conjugate(rate) * tanh;

        // The slope is 1 − rate² f².
        for (int k = 1; k < series.Length; k++)
        {
            series[k] = BallSeries.OfIntegral(slope, inner, k);
            slope[k] = -rate * rate * BallSeries.OfProduct(series, series, k);
        }
    }
}
