using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Checks the operators that a user's callbacks give, and what those give in turn.</summary>
internal static class Callbacks
{
    public static ILinearOperator<Complex> Checked(ILinearOperator<Complex> op, Complex z, int order) =>
        op?.Order == order ? op : throw new ArgumentException($"The operator at z = {z.Text()} is {(op is null ? "null" : $"of order {op.Order}")}, but must be of order {order}.");

    public static void Act<T>(ILinearOperator<Complex> op, Complex z, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y) where T : unmanaged
    {
        op.ApplyBlock(Dense.As<T, Complex>(x), Dense.As<T, Complex>(y));
        if (!double.IsFinite(Dense.Largest<T>(y)))
            Check.Finite<T>(y, $"The callback's result at z = {z.Text()}");
    }
}
