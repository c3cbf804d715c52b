using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The block Arnoldi expansion that both low-rank methods of Meerbergen and Plestenjak begin a step with. If the factors of a tensor z lie in
/// span U, those of (Δ₂ − τΔ₀)⁻¹ Δ₀ z lie close to the block Krylov space of Â⁻¹B that starts from [Â⁻¹BU, Â⁻¹CU].
/// </summary>
internal static class BlockKrylovExpansion
{
    // A column that loses more than this factor is orthogonalised again, and dropped if it keeps less than this share
    // then.
    private const double Cancellation = 8, LeastKept = 0.01;

    // A new part below this share of a vector's norm is rounding error.
    private const double Noise = 16 * Scalar.Epsilon;

    /// <summary>
    /// Appends to the first <paramref name="kept"/> columns of the basis, which are orthonormal, what is new in so many blocks of that space;
    /// the start is the first of them. Returns the number of columns now in use. Those after them are overwritten.
    /// A vector is dropped if its new part is below <paramref name="dropBelow"/> of its norm, or if the basis is full.
    /// </summary>
    public static int Expand<T>(in Equation equation, ShiftedEquations<T> shifted, int index, MatrixSpan<T> basis, int kept, int steps, double dropBelow,
        ConvergenceMonitor monitor) where T : unmanaged, INumberBase<T>
    {
        int size = kept, room = Math.Min(basis.Columns, basis.Rows);
        for (int step = 0, first = 0; step < steps && first < size && !monitor.IsCancelled; step++)
        {
            int end = size;
            for (int term = 0; term < (step == 0 ? 2 : 1); term++)
            {
                // The images are formed in the free columns, so a block that is wider than those comes in pieces.
                for (int from = first, width; from < end && size < room; from += width)
                {
                    width = Math.Min(end - from, room - size);
                    MatrixSpan<T> images = basis[.., size..(size + width)];
                    (term == 0 ? equation.B : equation.C).Multiply<T>(basis[.., from..(from + width)], images);
                    shifted.Solve(index, images);
                    monitor.CountApplications(width);
                    size = Append(basis[.., ..(size + width)], size, dropBelow);
                }
            }
            first = end;
        }
        return size;
    }

    /// <summary>Turns the columns from <paramref name="size"/> on into an orthonormal basis of what they add to those before, and returns the new size.</summary>
    public static int Append<T>(MatrixSpan<T> basis, int size, double dropBelow) where T : unmanaged, INumberBase<T>
    {
        for (int j = size; j < basis.Columns; j++)
        {
            if (!double.IsFinite(Vectors.Normalize(basis.Column(j))))
                basis.Column(j).Clear();
        }
        int end = Orthonormalize(basis, size, Math.Max(dropBelow, Noise), out bool cancelled);

        // Cancellation within the block brings back components along the older columns.
        return cancelled ? Orthonormalize(basis[.., ..end], size, LeastKept, out _) : end;
    }

    private static int Orthonormalize<T>(MatrixSpan<T> basis, int size, double dropBelow, out bool cancelled) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> unused = scratch.Matrix<T>(basis.Columns, basis.Columns - size);
        unused.Clear();
        GramSchmidt.Project(basis[.., ..size], basis[.., size..], unused[..size, ..]);

        int end = size;
        cancelled = false;
        for (int j = size; j < basis.Columns && end < basis.Rows; j++)
        {
            Span<T> column = basis.Column(j);
            double before = Vectors.Norm<T>(column);
            if (before <= dropBelow)
                continue;
            GramSchmidt.Project<T>(basis[.., size..end], column, unused[size..end, ..1]);
            double after = Vectors.Normalize(column);
            if (after <= dropBelow)
                continue;
            cancelled |= after < before / Cancellation;
            column.CopyTo(basis.Column(end++));
        }
        return end;
    }
}
