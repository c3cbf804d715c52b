using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// L D Lᵀ, without pivoting, of combinations of three real symmetric band matrices: the banded form of a Sturm sequence.
/// One factorization gives both the inertia and a step of inverse iteration, which LAPACK's pivoted band LU cannot.
/// </summary>
internal sealed unsafe class BandLdl
{
    public const int WidestBand = 64;

    // Each column from its diagonal down. The factors hold L D, followed by zeros so that a register may be read from any entry.
    private readonly NativeMatrix<double> terms, factors, inversePivots;
    private readonly int order, width, height;

    public BandLdl(Workspace workspace, params ReadOnlySpan<Matrix> matrices)
    {
        (terms, factors, inversePivots) = (workspace.Matrix<double>(), workspace.Matrix<double>(), workspace.Matrix<double>());
        order = matrices[0].Rows;
        foreach (Matrix matrix in matrices)
            width = Math.Max(width, matrix.Bandwidth.Lower);
        height = width <= 1 ? 2 : (width + 4) & ~3;
        terms.Reshape(height, 3 * order).Clear();
        factors.Reshape(width <= 1 ? 2 : height + 4, order).Clear();
        inversePivots.Resize(order);
        for (int t = 0; t < 3; t++)
        {
            var matrix = (Matrix<double>)matrices[t];
            for (int j = 0; j < order; j++)
            {
                for (int i = 0; i <= Math.Min(matrix.Bandwidth.Lower, order - 1 - j); i++)
                    terms.View[i, 3 * j + t] = matrix[j + i, j];
            }
        }
    }

    /// <summary>Factors a M₀ + b M₁ + c M₂, and returns the number of its negative eigenvalues. A pivot smaller than the last argument is raised to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Factor(double a, double b, double c, double leastPivot)
    {
        int negative = 0, stride = factors.Rows;
        fixed (double* first = terms.Span, lower = factors.Span, inverse = inversePivots.Span)
        {
            double eliminated = 0;
            for (int j = 0; j < order; j++)
            {
                double* term = first + 3L * j * height, column = lower + (long)j * stride;
                if (height == 2)
                {
                    column[0] = a * term[0] + b * term[2] + c * term[4] - eliminated;
                    column[1] = a * term[1] + b * term[3] + c * term[5];
                }
                for (int i = 0; height > 2 && i < height; i += 4)
                {
                    Lanes256 sum = default(Lanes256).AddProduct(Lanes256.Broadcast(a), Lanes256.Load(term + i))
                        .AddProduct(Lanes256.Broadcast(b), Lanes256.Load(term + height + i))
                        .AddProduct(Lanes256.Broadcast(c), Lanes256.Load(term + 2 * height + i));
                    for (int back = Math.Min(width - i, j); back > 0; back--)
                    {
                        double* earlier = column - back * stride + back;
                        sum = sum.AddProduct(Lanes256.Broadcast(-earlier[0] * inverse[j - back]), Lanes256.Load(earlier + i));
                    }
                    sum.Store(column + i);
                }
                double pivot = Math.Abs(column[0]) >= leastPivot ? column[0] : leastPivot;
                negative += pivot < 0 ? 1 : 0;
                inverse[j] = 1 / pivot;
                eliminated = column[1] * (column[1] / pivot);
            }
        }
        return negative;
    }

    /// <summary>x ← (L D Lᵀ)⁻¹ x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> x)
    {
        Check.Length(x, order);
        nint stride = factors.Rows;
        fixed (double* lower = factors.Span, inverse = inversePivots.Span, px = x)
        {
            // Each step waits for the one before, so that one's result stays in a register and comes last in the sum.
            double last = 0, coupling = 0;
            for (int j = 0; j < order; j++)
            {
                double sum = px[j];
                for (int back = Math.Min(width, j); back > 1; back--)
                    sum = double.MultiplyAddEstimate(-lower[(j - back) * stride + back], px[j - back], sum);
                px[j] = last = double.MultiplyAddEstimate(-coupling * inverse[j], last, sum * inverse[j]);
                coupling = lower[j * stride + 1];
            }
            for (int j = order - 2; j >= 0; j--)
            {
                double sum = 0;
                for (int i = Math.Min(width, order - 1 - j); i > 1; i--)
                    sum = double.MultiplyAddEstimate(lower[j * stride + i], px[j + i], sum);
                px[j] = last = double.MultiplyAddEstimate(-lower[j * stride + 1] * inverse[j], last, px[j] - sum * inverse[j]);
            }
        }
    }
}
