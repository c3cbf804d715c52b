using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>How a parameter p enters W(p, ω) = A + f(p) B ± iωM.</summary>
internal enum AxisForm
{
    /// <summary>A + pB − iωM.</summary>
    Hopf,

    /// <summary>A + exp(−ip) B + iωM, where p is the phase ωτ.</summary>
    Delay,
}

/// <summary>
/// An equation that is singular at a real point (p, ω) where an eigenvalue lies on the imaginary axis, or its
/// conjugate, continued analytically. A point of length 1 holds ω alone.
/// </summary>
internal sealed class AxisEquation(AxisForm form, Matrix[] terms, bool conjugate) : SplitEquation
{
    private readonly Matrix[] matrices = conjugate ? Array.ConvertAll(terms, Conjugate) : terms;
    private readonly bool isSymmetric = Array.TrueForAll(terms, term => term.IsSymmetric(0));
    private readonly Complex unit = new(0, conjugate ? -1 : 1);

    /// <summary>A, B and M.</summary>
    public override ReadOnlySpan<Matrix> Matrices => matrices;

    /// <summary>The p of a point that holds ω alone.</summary>
    public double HeldParameter { get; set; }

    public override bool IsRealAt(ReadOnlySpan<Complex> point) => false;

    public override Op SymmetryAt(ReadOnlySpan<Complex> point) => isSymmetric ? Op.Transpose : Op.None;

    public override void Coefficients(ReadOnlySpan<Complex> point, MatrixSpan<Complex> values)
    {
        Complex byOmega = form == AxisForm.Hopf ? -unit : unit;
        values.Clear();
        values[0, 0] = 1;
        values[1, 0] = Factor(point);
        values[2, 0] = byOmega * point[^1];
        if (values.Columns == 1)
            return;
        values[2, point.Length] = byOmega;
        if (point.Length == 2)
            values[1, 1] = form == AxisForm.Hopf ? 1 : -unit * values[1, 0];
    }

    protected override double CoefficientError(int term, ReadOnlySpan<Complex> point) =>
        term == 1 && form == AxisForm.Delay ? Scalar.Epsilon * Factor(point).Magnitude : 0;

    private Complex Factor(ReadOnlySpan<Complex> point)
    {
        Complex parameter = point.Length == 2 ? point[0] : HeldParameter;
        return form == AxisForm.Hopf ? parameter : Complex.Exp(-unit * parameter);
    }

    private static Matrix Conjugate(Matrix term)
    {
        if (term is not Matrix<Complex> complex)
            return term;
        SparseMatrix<Complex> sparse = complex.ToSparse();
        Complex[] values = sparse.Values.ToArray();
        Vectors.Conjugate(values.AsSpan());
        int[] starts = sparse.Starts.ToArray(), rows = sparse.RowIndices.ToArray();
        return new SparseMatrix<Complex>(term.Rows, term.Columns, starts, rows, values).Compact();
    }
}
