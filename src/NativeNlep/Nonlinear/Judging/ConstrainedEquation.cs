using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Πᴴ T(z) on the vectors that meet the constraints.</summary>
internal sealed class ConstrainedEquation(EigenEquation free, LinearConstraints constraints) : EigenEquation
{
    public override int Order => free.Order;

    public override int Terms => free.Terms;

    public override bool HasAdjoint => false;

    public override bool IsRealAt(ReadOnlySpan<Complex> point) => constraints.IsReal && free.IsRealAt(point);

    public override Op SymmetryAt(ReadOnlySpan<Complex> point) =>
        free.SymmetryAt(point) is var symmetry && (constraints.IsReal || symmetry == Op.Adjoint) ? symmetry : Op.None;

    public override void Multiply<T>(Op op, ReadOnlySpan<T> x, MatrixSpan<T> products) => free.Multiply(op, x, products);

    public override void Combine<T>(Op op, ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlyMatrixSpan<T> products, MatrixSpan<T> images)
    {
        free.Combine(op, point, x, products, images);
        for (int j = 0; j < images.Columns; j++)
            constraints.Project(images.Column(j), Op.Adjoint);
    }

    public override double Rounding<T>(ReadOnlySpan<Complex> point, ReadOnlySpan<T> x, ReadOnlySpan<T> y, ReadOnlyMatrixSpan<T> products, bool accurate) =>
        free.Rounding(point, x, y, products, accurate);
}
