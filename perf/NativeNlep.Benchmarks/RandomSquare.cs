namespace NativeNlep.Benchmarks;

/// <summary>A square matrix whose entries start uniform in (−1, 1).</summary>
internal sealed class RandomSquare
{
    private readonly double[] entries;
    private readonly int order;

    public RandomSquare(int order, int seed)
    {
        (entries, this.order) = (new double[order * order], order);
        new SeededRandom(seed).Fill(View);
    }

    public MatrixSpan<double> View => new(entries, order, order);

    public Matrix<double> Matrix => LinearAlgebra.Matrix.View(entries, order, order);
}
