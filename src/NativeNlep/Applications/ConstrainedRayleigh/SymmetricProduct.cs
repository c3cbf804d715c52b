using System.Runtime.CompilerServices;
using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>A real symmetric matrix as an operator. The columns of a sparse one serve as its rows, which lets the cores share a product.</summary>
internal sealed class SymmetricProduct(Matrix<double> matrix) : ILinearOperator<double>
{
    // Generous enough for a product such as Q D Qᵀ, whose triangles are rounded apart.
    private const double SymmetryTolerance = 1e-11;

    public int Order { get; } = Matrix.CommonOrder((matrix, "A"));

    public static void Require(Matrix<double> matrix, string name)
    {
        matrix.RequireFinite(name);
        if (!matrix.IsSymmetric(SymmetryTolerance))
            throw new ArgumentException($"{name} is not symmetric. Its quadratic form is that of ({name} + {name}')/2, so pass that.");
    }

    /// <summary>Compares xᵀAy with yᵀAx for random x and y.</summary>
    public static void Require(ILinearOperator<double> a, int seed)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> x = scratch.Matrix<double>(a.Order, 2), ax = scratch.Matrix<double>(a.Order, 2);
        new SeededRandom(seed).Fill(x);
        a.ApplyBlock(x, ax);
        Check.Finite<double>(ax, "The operator's result");
        double gap = Vectors.Dot<double>(x.Column(0), ax.Column(1)) - Vectors.Dot<double>(x.Column(1), ax.Column(0));
        if (Math.Abs(gap) > 100 * SymmetryTolerance * (Vectors.Norm<double>(ax.Column(0)) + Vectors.Norm<double>(ax.Column(1))))
            throw new ArgumentException("The operator A is not symmetric: x'Ay differs from y'Ax.");
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (matrix is not SparseMatrix<double> sparse)
        {
            matrix.Multiply<double>(x, y);
            return;
        }
        var product = new Product { A = sparse, X = x, Y = y, Parts = Dense.Parts(sparse.Values.Length) };
        Cores.For(product.Parts, product, static (product, part) => product.Compute(part));
    }

    private ref struct Product
    {
        public SparseMatrix<double> A;
        public ReadOnlySpan<double> X;
        public Span<double> Y;
        public int Parts;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Compute(int part)
        {
            ReadOnlySpan<int> starts = A.Starts, rows = A.RowIndices;
            ReadOnlySpan<double> values = A.Values, x = X;
            Range columns = Cores.Part(Y.Length, Parts, part);
            for (int j = columns.Start.Value; j < columns.End.Value; j++)
            {
                double sum = 0;
                for (int k = starts[j], end = starts[j + 1]; k < end; k++)
                    sum += values[k] * x[rows[k]];
                Y[j] = sum;
            }
        }
    }
}
