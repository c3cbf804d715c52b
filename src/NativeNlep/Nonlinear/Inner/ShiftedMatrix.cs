using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>T(z) at one z after another, for many products. Sparse terms are added up first, in real arithmetic where the sum is real.</summary>
internal sealed class ShiftedMatrix(MatrixFunction function, Workspace workspace)
{
    private readonly SparseRows<double> real = new(workspace);
    private readonly SparseRows<Complex> complex = new(workspace);
    private readonly bool assembles = function.Split is { } split && !Array.Exists(split.Matrices, static matrix => matrix.Structure == MatrixStructure.Dense);
    private Complex assembled = double.NaN;
    private bool isReal;

    public Complex Shift { get; set; } = double.NaN;

    /// <summary>The entries of T at the shift: one of the two is null.</summary>
    public (SparseRows<double>? Real, SparseRows<Complex>? Complex) Entries()
    {
        if (assembled != Shift)
            Assemble();
        assembled = Shift;
        return isReal ? (real, null) : (null, complex);
    }

    /// <summary>y ← op(T) x. The vectors may be real where T is.</summary>
    public void Apply<T>(ReadOnlySpan<T> x, Span<T> y, Op op = Op.None) where T : unmanaged, INumberBase<T>
    {
        if (!assembles)
            function.Apply<T>(Shift, 0, x, y, op);
        else if (Entries().Real is null)
            complex.Multiply(op, x, y);
        else
            real.Multiply(op, x, y);
    }

    /// <summary>Whether T is Hermitian at the shift, by its products with two random vectors.</summary>
    public bool IsHermitian()
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> x = scratch.Matrix<Complex>(function.Order, 2), y = scratch.Matrix<Complex>(function.Order, 2);
        new SeededRandom(1).Fill(x);
        function.Apply<Complex>(Shift, 0, x, y);
        Complex skew = Vectors.Dot<Complex>(x.Column(0), y.Column(1)) - Vectors.Dot<Complex>(y.Column(0), x.Column(1));
        return skew.Magnitude <= Thresholds.FullAccuracy * function.Norm(Shift) * function.Order;
    }

    private void Assemble()
    {
        if (function.Split is not { } split)
        {
            complex.Assemble(new([function.Entries(Shift)!], [Complex.One]));
            return;
        }
        using var scratch = Scratch.Open();
        Span<Complex> values = scratch.Vector<Complex>(split.Functions.Length);
        Span<double> parts = scratch.Vector<double>(values.Length);
        split.Coefficients(Shift, 0, values);
        Vectors.Convert<Complex, double>(values, parts);
        if (isReal = split.HasRealMatrices && Vectors.IsReal(values))
            real.Assemble(new(split.Matrices, parts));
        else
            complex.Assemble(new(split.Matrices, values));
    }
}
