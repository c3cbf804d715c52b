using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The QR factors of T(z) in its band form, real where T(z) is.</summary>
internal sealed class QrInverse(SearchContext context, SplitFunction function) : ShiftedInverse(function.Order)
{
    private BandQr<double>? real;
    private BandQr<Complex>? complex;
    private IQrFactors factors = null!;
    private double scale;

    public BandForm Form { get; } = BandForm.Of(function);

    public override bool Factor(Complex z)
    {
        using var scratch = Scratch.Open();
        Span<Complex> values = scratch.Vector<Complex>(function.Functions.Length);
        function.Coefficients(z, 0, values);
        double size = 0;
        for (int i = 0; i < values.Length; i++)
            size += values[i].Magnitude * Form.Norms[i];
        (Shift, scale) = (z, Dense.ScaleToUnit(size));
        Vectors.Scale<Complex>(scale, values);
        context.Monitor.CountFactorizations(1);
        factors = function.HasRealMatrices && Vectors.IsReal(values)
            ? real ??= new(context.Workspace, Order, Form.Lower, Form.Upper)
            : complex ??= new(context.Workspace, Order, Form.Lower, Form.Upper);
        return factors.Factor(Form.Matrices, values);
    }

    /// <summary>
    /// Improves an estimate x of the null vector by inverse iteration on Rᴴ R, until its largest entry stays in one place k. Then writes the last
    /// column y of Q and the x of the factorization that has column k last, and returns k. All is in the coordinates of the band form.
    /// </summary>
    public int Reveal(Span<Complex> x, Span<Complex> y, int previous, int mostSteps)
    {
        int k = previous;
        for (int step = 0, before = -2; step < mostSteps && k != before; step++)
        {
            factors.SolveR(x, adjoint: true);
            Vectors.Normalize(x);
            factors.SolveR(x, adjoint: false);
            Vectors.Normalize(x);

            // Among entries of about one size the choice stays, and with it the function whose root is sought.
            int largest = Math.Max(Vectors.IndexOfLargest<Complex>(x), 0);
            (before, k) = (k, k >= 0 && x[k].Magnitude >= 0.5 * x[largest].Magnitude ? k : largest);
            context.Monitor.CountApplications(1);
        }
        y.Clear();
        y[k] = 1;
        factors.SolveR(y, adjoint: true);
        Vectors.Normalize(y);
        y.CopyTo(x);
        factors.SolveR(x, adjoint: false);
        Vectors.Normalize(x);
        factors.MultiplyQ(y, adjoint: false);
        context.Monitor.CountApplications(1);
        return k;
    }

    public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
    {
        using var scratch = Scratch.Open();
        Span<Complex> work = scratch.Vector<Complex>(Order);
        context.Monitor.CountApplications(b.Columns);
        for (int j = 0; j < b.Columns; j++)
        {
            Span<Complex> side = Dense.As<T, Complex>(b).Column(j);
            Form.Reduce(side, work);
            if (op == Op.None)
                factors.MultiplyQ(work, adjoint: true);
            factors.SolveR(work, adjoint: op != Op.None);
            if (op != Op.None)
                factors.MultiplyQ(work, adjoint: false);
            Vectors.Scale<Complex>(scale, work);
            Form.Expand(work, side);
        }
    }

    public override Complex LogDeterminant() => throw new NotSupportedException("Eigenvalues are counted with LU factors.");
}
