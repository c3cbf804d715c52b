using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

internal sealed class Constant(Complex value) : ScalarFunction
{
    private readonly Complex value = Complex.IsFinite(value) ? value : throw new ArgumentException($"A constant in a function is {value}, but must be finite.");

    public override Complex Evaluate(Complex z) => value;

    private protected override RationalForm MultiplyOut() => new([value], [1]);

    internal override void Expand(Complex z, Span<Complex> series)
    {
        series.Clear();
        series[0] = value;
    }

    internal override void AtTriangle(ReadOnlyMatrixSpan<Complex> t, MatrixSpan<Complex> result)
    {
        Dense.SetIdentity(result);
        Dense.Scale(value, result);
    }

    internal override bool AddSingularities(List<Complex> points, double scale) => true;
}

internal sealed class Variable : ScalarFunction
{
    public override Complex Evaluate(Complex z) => z;

    private protected override RationalForm MultiplyOut() => new([0, 1], [1]);

    internal override void Expand(Complex z, Span<Complex> series)
    {
        for (int k = 0; k < series.Length; k++)
            series[k] = k == 0 ? z : k == 1 ? 1 : 0;
    }

    internal override void AtTriangle(ReadOnlyMatrixSpan<Complex> t, MatrixSpan<Complex> result) => t.CopyTo(result);

    internal override bool AddSingularities(List<Complex> points, double scale) => true;
}

/// <summary>A function of the values of two others.</summary>
internal abstract class Binary(ScalarFunction left, ScalarFunction right) : ScalarFunction
{
    protected ScalarFunction Left { get; } = left ?? throw new ArgumentNullException(nameof(left));

    protected ScalarFunction Right { get; } = right ?? throw new ArgumentNullException(nameof(right));

    internal sealed override bool HoldsCut { get; } = left.HoldsCut || right.HoldsCut;

    internal sealed override ScalarFunction[] Operands => [Left, Right];

    internal sealed override void Expand(Complex z, Span<Complex> series)
    {
        using var scratch = Scratch.Open();
        Span<Complex> other = scratch.Vector<Complex>(series.Length);
        Left.Expand(z, series);
        Right.Expand(z, other);
        Combine(series, other);
    }

    internal sealed override void AtTriangle(ReadOnlyMatrixSpan<Complex> t, MatrixSpan<Complex> result)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> other = scratch.Matrix<Complex>(t.Rows, t.Rows);
        Left.AtTriangle(t, result);
        Right.AtTriangle(t, other);
        CombineTriangles(result, other);
    }

    internal sealed override bool AddSingularities(List<Complex> points, double scale) => Left.AddSingularities(points, scale) && Right.AddSingularities(points, scale);

    protected abstract void Combine(Span<Complex> series, ReadOnlySpan<Complex> other);

    protected abstract void CombineTriangles(MatrixSpan<Complex> result, ReadOnlyMatrixSpan<Complex> other);
}

internal sealed class Sum(ScalarFunction left, ScalarFunction right) : Binary(left, right)
{
    public override Complex Evaluate(Complex z) => Left.Evaluate(z) + Right.Evaluate(z);

    internal override ScalarFunction With(ScalarFunction[] operands) => operands[0] + operands[1];

    internal override (Complex Value, double Size) Measure(Complex z)
    {
        var (left, right) = (Left.Measure(z), Right.Measure(z));
        return (left.Value + right.Value, left.Size + right.Size);
    }

    private protected override RationalForm? MultiplyOut() => Left.AsRational() is { } f && Right.AsRational() is { } g ? f.Plus(g) : null;

    protected override void Combine(Span<Complex> series, ReadOnlySpan<Complex> other) => Vectors.Add(Complex.One, other, series);

    protected override void CombineTriangles(MatrixSpan<Complex> result, ReadOnlyMatrixSpan<Complex> other) => Dense.Add(Complex.One, other, result);
}

internal sealed class Product(ScalarFunction left, ScalarFunction right) : Binary(left, right)
{
    public override Complex Evaluate(Complex z) => Left.Evaluate(z) * Right.Evaluate(z);

    internal override ScalarFunction With(ScalarFunction[] operands) => operands[0] * operands[1];

    /// <summary>The error of each factor times the value of the other. The product of their sizes would be far too much for (z − σ)² near σ.</summary>
    internal override (Complex Value, double Size) Measure(Complex z)
    {
        var (left, right) = (Left.Measure(z), Right.Measure(z));
        double rightValue = right.Value.Magnitude;
        return (left.Value * right.Value, left.Size * rightValue + Math.Max(right.Size - rightValue, 0) * (left.Value.Magnitude + Scalar.Epsilon * left.Size));
    }

    private protected override RationalForm? MultiplyOut() => Left.AsRational() is { } f && Right.AsRational() is { } g ? f.Times(g) : null;

    protected override void Combine(Span<Complex> series, ReadOnlySpan<Complex> other) => PowerSeries.Multiply(series, other);

    protected override void CombineTriangles(MatrixSpan<Complex> result, ReadOnlyMatrixSpan<Complex> other) => TriangularFunctions.Multiply(result, other);
}
