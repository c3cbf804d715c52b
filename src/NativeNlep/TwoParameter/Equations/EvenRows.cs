using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The dense matrices of an equation, with all rows scaled by powers of 2 to one size. QZ and the SVD make errors in
/// proportion to the largest row, so a penalty would drown the others.
/// </summary>
internal readonly ref struct EvenRows<T> where T : unmanaged, INumberBase<T>
{
    /// <param name="equation">The equation.</param>
    /// <param name="room">n × 3n.</param>
    /// <param name="reach">The size of the parameters that are sought, in typical ones.</param>
    public EvenRows(in Equation equation, MatrixSpan<T> room, double reach = 1)
    {
        int n = equation.Order;
        A = room[.., ..n];
        B = room[.., n..(2 * n)];
        C = room[.., (2 * n)..];
        equation.A.CopyTo(A);
        equation.B.CopyTo(B);
        equation.C.CopyTo(C);
        RowSizes typical = equation.Typical;
        double whole = Dense.ScaleToUnit(Math.Max(typical.A, Math.Max(typical.B, typical.C)));
        for (int i = 0; i < n; i++)
        {
            double size = Math.Max(Share(A, i, reach * typical.A), Math.Max(Share(B, i, typical.B), Share(C, i, typical.C)));
            Dense.Scale(Scalar.From<T>(whole), room[i..(i + 1), ..]);
            Dense.Scale(Scalar.From<T>(Dense.ScaleToUnit(size)), room[i..(i + 1), ..]);
        }
    }

    public MatrixSpan<T> A { get; }

    public MatrixSpan<T> B { get; }

    public MatrixSpan<T> C { get; }

    private static double Share(MatrixSpan<T> matrix, int row, double typical) =>
        typical > 0 ? Dense.Largest<T>(matrix[row..(row + 1), ..]) / typical : 0;
}
