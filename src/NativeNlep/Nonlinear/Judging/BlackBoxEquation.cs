using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// A T(z) from callbacks. Nobody knows what cancels inside those, so their rounding error is measured: it is what high
/// differences over tiny steps leave (Moré and Wild, "Estimating computational noise").
/// </summary>
internal sealed class BlackBoxEquation(BlackBoxFunction function) : EigenEquation
{
    // A share of the length over which T changes. Its cube is far below rounding, and yet it moves the last digits of T.
    private const double Step = 1e-7;

    // A third difference has √20 times the noise of its values. A few samples can miss the largest by a factor of 4.
    private const double NoiseInDifference = 4 / 4.47;

    // A long vector gives many samples at once.
    private const int FewEntries = 8, SamplesOfFew = 3;

    public override int Order => function.Order;

    public override int Terms => 1;

    public override bool HasAdjoint => function.HasAdjoint;

    public override bool IsRealAt(ReadOnlySpan<Complex> point) => false;

    public override Op SymmetryAt(ReadOnlySpan<Complex> point) => Op.None;

    public override void Multiply<T>(Op op, ReadOnlySpan<T> x, MatrixSpan<T> products)
    {
    }

    public override void Combine<T>(Op op, ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlyMatrixSpan<T> products, MatrixSpan<T> images)
    {
        Evaluate(op, point[0], x, images.Column(0));
        if (function.CanApply)
        {
            function.Apply<T>(point[0], 1, x, images.Column(1), op);
            return;
        }
        double step = Spacing(point[0]);
        Evaluate(op, point[0] + step, x, images.Column(1));
        Vectors.Add<T>(-T.One, images.Column(0), images.Column(1));
        Vectors.Scale(Scalar.From<T>(1 / step), images.Column(1));
    }

    public override double Rounding<T>(ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlySpan<T> y, ReadOnlyMatrixSpan<T> products, bool accurate)
    {
        using var scratch = Scratch.Open();
        double ofEntries = 0;
        if (function.HasEntries)
        {
            Span<double> entries = scratch.Vector<double>(Order), sizes = scratch.Vector<double>(Order);
            Sizes.Of(x, entries);
            sizes.Clear();
            function.Entries(point[0])!.AddSizes(Op.None, Scalar.Epsilon, entries, sizes);
            Sizes.Of(y, entries);
            ofEntries = Vectors.Dot<double>(entries, sizes);
        }
        return products.IsEmpty && function.HasEntries ? ofEntries : ofEntries + Noise(point[0], x, y);
    }

    private double Noise<T>(Complex z, ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int samples = Order < FewEntries ? SamplesOfFew : 1;
        MatrixSpan<T> values = scratch.Matrix<T>(Order, samples + 3);
        for (int k = 0; k < values.Columns; k++)
            Evaluate(Op.None, z + (k + 1) * Spacing(z) * new Complex(0.8, 0.6), x, values.Column(k));
        for (int order = 1; order <= 3; order++)
        {
            for (int k = 0; k < values.Columns - order; k++)
                Vectors.Add<T>(-T.One, values.Column(k + 1), values.Column(k));
        }
        double largest = 0;
        for (int k = 0; k < samples; k++)
            largest = Math.Max(largest, Sizes.Dot<T>(y, values.Column(k)));
        return NoiseInDifference * largest;
    }

    private double Spacing(Complex z) => Math.Max(Step * function.FocusLength!.Value, Thresholds.FullAccuracy * z.Magnitude);

    /// <summary>A box that only inverts gives T x for an eigenvector x as x / (xᴴ T⁻¹ x).</summary>
    private void Evaluate<T>(Op op, Complex z, ReadOnlySpan<T> x, Span<T> image) where T : unmanaged, INumberBase<T>
    {
        if (function.CanApply)
        {
            function.Apply<T>(z, 0, x, image, op);
            return;
        }
        function.Invert(z, Dense.As<T, Complex>(x), Dense.As<T, Complex>(image));
        T factor = Vectors.Dot(x, x) / Vectors.Dot<T>(x, image);
        x.CopyTo(image);
        Vectors.Scale(factor, image);
    }
}
