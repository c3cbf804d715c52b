using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Spares the judge two large factorizations for each pair that projection has converged. With Â the factored matrix and
/// w the left vector of the projected equation, y = Â⁻ᴴ V w is close to the left eigenvector. So yᴴ W x is at most the
/// shift-inverted residual, which the search has measured already.
/// </summary>
internal sealed class MeasuredPairs<T>(Workspace workspace, ShiftedEquations<T> shifted, SearchSpace<T>[] spaces)
    where T : unmanaged, INumberBase<T>
{
    // So many left vectors are solved for at once, which is enough for gemm.
    private const int Batch = 32;

    private readonly PairSystem system = new(workspace);
    private readonly Refiner refiner = new(workspace, thread: 0);

    /// <summary>Each entry of <paramref name="found"/> is the lifted Ritz pair of the same index.</summary>
    public void Accept(in EquationPair problem, EigenpairSet ritz, ReadOnlySpan<double> errors, EigenpairSet found, ConvergenceMonitor monitor)
    {
        system.Bind(problem, monitor);
        refiner.Estimate.Bind(system);
        refiner.Tolerance = monitor.Options.Tolerance;
        for (int first = 0; first < found.Count; first += Batch)
        {
            using var scratch = Scratch.Open();
            MatrixSpan<Complex> left = scratch.Matrix<Complex>(system.TotalOrder, Math.Min(Batch, found.Count - first));
            for (int i = 0; i < 2; i++)
                FindLeft(ritz, first, i, left[system.Part(i), ..]);
            for (int k = first; k < first + left.Columns; k++)
            {
                if (Scalar.IsComplex<T>() || !found.IsReal(k))
                    Accept<Complex>(problem, found, k, left.Column(k - first), errors[k]);
                else
                    Accept<double>(problem, found, k, left.Column(k - first), errors[k]);
            }
        }
    }

    private void FindLeft(EigenpairSet ritz, int first, int equation, MatrixSpan<Complex> left)
    {
        using var scratch = Scratch.Open();
        Span<Complex> coordinates = scratch.Vector<Complex>(spaces[equation].Size);
        for (int j = 0; j < left.Columns; j++)
        {
            ritz.CopyLeft(first + j, equation, coordinates);
            spaces[equation].Lift(coordinates, left.Column(j));
        }
        shifted.SolveAdjoint(equation, left);
    }

    private void Accept<TField>(in EquationPair problem, EigenpairSet found, int index, ReadOnlySpan<Complex> left, double error)
        where TField : unmanaged, INumberBase<TField>
    {
        using var scratch = Scratch.Open();
        Span<TField> x = scratch.Vector<TField>(left.Length), y = scratch.Vector<TField>(left.Length);
        Span<TField> image = scratch.Vector<TField>(left.Length);
        MatrixSpan<Complex> jacobian = scratch.Matrix<Complex>(2, 2);
        Span<double> bounds = scratch.Vector<double>(2);
        Vectors.Convert<Complex, TField>(found.Values.Right(index), x);
        Vectors.Convert(left, y);
        for (int i = 0; i < 2; i++)
        {
            Range rows = system.Part(i);
            bounds[i] = error / Vectors.Normalize(y[rows]);
            for (int j = 0; j < 2; j++)
            {
                (j == 0 ? problem[i].B : problem[i].C).Multiply<TField>(x[rows], image[rows]);
                jacobian[i, j] = -Scalar.ToComplex(Vectors.Dot<TField>(y[rows], image[rows]));
            }
        }
        refiner.AcceptIfMeasured<TField>(found.Values, index, x, y, jacobian, bounds);
    }
}
