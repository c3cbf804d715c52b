using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The normwise <see cref="TwoParameterEigenpair.Residual"/>, which results carry as information.</summary>
internal readonly struct BackwardError(Equation equation)
{
    // Vectors are multiplied so many entries at a time: enough for gemm, and few enough for the cache.
    private const int BatchEntries = 1 << 15;

    private readonly double normA = equation.A.Norm(), normB = equation.B.Norm(), normC = equation.C.Norm();

    /// <summary>The size against which a residual is measured.</summary>
    public double Size(Complex lambda, Complex mu) => normA + lambda.Magnitude * normB + mu.Magnitude * normC;

    /// <summary>That of a pair with a unit vector.</summary>
    public double Of(Complex lambda, Complex mu, ReadOnlySpan<Complex> x)
    {
        Span<double> error = [0];
        Raise([new(lambda, mu)], x, error);
        return error[0];
    }

    /// <summary>Raises each error to that of the pair in its column, where that is larger.</summary>
    public void Raise(ReadOnlySpan<Parameters> values, ReadOnlyMatrixSpan<Complex> x, Span<double> errors)
    {
        int width = Math.Max(BatchEntries / x.Rows, 1);
        for (int first = 0; first < values.Length; first += width)
        {
            Range batch = first..Math.Min(first + width, values.Length);
            bool isReal = !equation.IsComplex;
            for (int j = first; j < batch.End.Value && isReal; j++)
                isReal = Vectors.IsReal([values[j].Lambda, values[j].Mu]) && Vectors.IsReal(x.Column(j));
            if (isReal)
                Raise<double>(values[batch], x[.., batch], errors[batch]);
            else
                Raise<Complex>(values[batch], x[.., batch], errors[batch]);
        }
    }

    private void Raise<T>(ReadOnlySpan<Parameters> values, ReadOnlyMatrixSpan<Complex> vectors, Span<double> errors)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> x = scratch.Matrix<T>(vectors.Rows, values.Length);
        MatrixSpan<T> residuals = scratch.Matrix<T>(x.Rows, x.Columns), images = scratch.Matrix<T>(x.Rows, x.Columns);
        for (int j = 0; j < x.Columns; j++)
            Vectors.Convert(vectors.Column(j), x.Column(j));
        equation.A.Multiply<T>(x, residuals);
        equation.B.Multiply<T>(x, images);
        for (int j = 0; j < x.Columns; j++)
            Vectors.Add(Scalar.From<T>(-values[j].Lambda), images.Column(j), residuals.Column(j));
        equation.C.Multiply<T>(x, images);
        for (int j = 0; j < x.Columns; j++)
        {
            Vectors.Add(Scalar.From<T>(-values[j].Mu), images.Column(j), residuals.Column(j));
            double norm = Vectors.Norm<T>(residuals.Column(j));
            errors[j] = Math.Max(errors[j], norm == 0 ? 0 : norm / Size(values[j].Lambda, values[j].Mu));
        }
    }
}

/// <summary>The larger backward error of the two equations.</summary>
internal readonly struct PairResidual(EquationPair problem)
{
    public readonly BackwardError First = new(problem.First), Second = new(problem.Second);

    public double Of(Complex lambda, Complex mu, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y) =>
        Math.Max(First.Of(lambda, mu, x), Second.Of(lambda, mu, y));

    /// <summary>Writes that of each entry.</summary>
    public void Of(EigenpairSet set, Span<double> residuals)
    {
        using var scratch = Scratch.Open();
        Span<Parameters> values = scratch.Vector<Parameters>(set.Count);
        for (int i = 0; i < set.Count; i++)
            values[i] = set[i];
        residuals[..set.Count].Clear();
        First.Raise(values, set.Values.RightVectors[..problem.First.Order, ..], residuals);
        Second.Raise(values, set.Values.RightVectors[problem.First.Order.., ..], residuals);
    }
}
