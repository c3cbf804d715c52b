namespace NativeNlep.Tests.Factorizations;

public class LinearSolverTests
{
    [Test]
    public void FactorsRefactorsAndSolves([Values] MatrixStructure structure, [Values] bool symmetric)
    {
        FactorsRefactorsAndSolves<double>(structure, symmetric);
        FactorsRefactorsAndSolves<Complex>(structure, symmetric);
    }

    [TestCase(MatrixStructure.Tridiagonal, 500, 1)]
    [TestCase(MatrixStructure.Banded, 5, 60)]
    [TestCase(MatrixStructure.Sparse, 30, 25)]
    [TestCase(MatrixStructure.Dense, 9, 10)]
    public void OneAnalysisServesTheInertiaAtManyShifts(MatrixStructure structure, int p, int q)
    {
        using var solver = new LinearSolver<double>(Shifted(p, q, 0, structure), symmetric: true);
        int analyses = solver.Analyses;
        foreach (double shift in (double[])[-1, 0.77, 3.21, 4.56, 9])
        {
            solver.Factor(Shifted(p, q, shift, structure));
            int below = Grids.Spectrum(p, q).Count(value => value < shift);
            Assert.That(solver.Inertia, Is.EqualTo((below, p * q - below)));
        }
        Assert.That((int[])[analyses, solver.Analyses], Is.All.EqualTo(structure is MatrixStructure.Banded or MatrixStructure.Sparse ? 1 : 0));
    }

    // Rounding error leaves these without a zero pivot.
    [TestCase(MatrixStructure.Tridiagonal, 900, 1)]
    [TestCase(MatrixStructure.Banded, 5, 60)]
    [TestCase(MatrixStructure.Sparse, 60, 61)]
    [TestCase(MatrixStructure.Dense, 9, 10)]
    public void ASingularMatrixIsAnErrorAndLeavesTheSolverUsable(MatrixStructure structure, int p, int q)
    {
        foreach (bool symmetric in (bool[])[false, true])
        {
            Matrix<double> regular = Shifted(p, q, 0, structure);
            using var solver = new LinearSolver<double>(regular, symmetric);
            Matrix<double>[] singular = [Grids.Store(Grids.Laplacian(p, q, neumann: true), structure), Shifted(p, q, Grids.Spectrum(p, q)[p * q / 3], structure)];
            foreach (Matrix<double> matrix in singular)
            {
                solver.Factor(regular);
                Assert.That(() => solver.Factor(matrix), Throws.TypeOf<SingularProblemException>().With.Message.Contains("singular"));
                Assert.That(() => solver.Solve(new double[p * q].AsSpan()), Throws.InvalidOperationException);
            }
        }
    }

    [Test]
    public void AZeroMatrixIsAnError([Values] MatrixStructure structure, [Values] bool symmetric)
    {
        Matrix<double> zero = Grids.Store(Matrix.Diagonal<double>(new double[5]), structure);
        using var solver = new LinearSolver<double>(zero, symmetric);
        Assert.That(() => solver.Factor(zero), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void BadScalingIsNotSingularity([Values(MatrixStructure.Tridiagonal, MatrixStructure.Sparse, MatrixStructure.Dense)] MatrixStructure structure)
    {
        // D T D, with D from 1e-60 to 1e60 and T = tridiag(−1, 4, −1), maps D⁻¹ (1, …, 1) to D (3, 2, …, 2, 3).
        double[] d = [.. Enumerable.Range(-6, 13).Select(k => Math.Pow(10, 10 * k))], off = [.. d.Zip(d.Skip(1), (u, v) => -u * v)];
        Matrix<double> a = Grids.Store(Matrix.Tridiagonal<double>(off, [.. d.Select(u => 4 * u * u)], off), structure);
        using var solver = new LinearSolver<double>(a, symmetric: true);
        solver.Factor(a);
        double[] x = [.. d.Select((u, i) => u * (i is 0 or 12 ? 3 : 2))];
        solver.Solve(x.AsSpan());
        Assert.That(x.Zip(d, (u, v) => u * v), Is.All.EqualTo(1).Within(1e-12));
        Assert.That(solver.Inertia, Is.EqualTo((0, 13)));
        Assert.That(solver.LogDeterminant().Real, Is.EqualTo(Grids.Spectrum(13, 1).Sum(Math.Log)).Within(1e-10));
    }

    [Test]
    public void ALargeRowDoesNotMisleadThePivoting([Values(MatrixStructure.Tridiagonal, MatrixStructure.Sparse, MatrixStructure.Dense)] MatrixStructure structure)
    {
        // Partial pivoting alone takes the 2 as its pivot, and finds x₁ = 0.
        Matrix<double> a = Grids.Store(Matrix.FromArray(new[,] { { 2, 1e20 }, { 1, 1 } }), structure);
        using var solver = new LinearSolver<double>(a);
        solver.Factor(a);
        double[] x = [1e20, 2], y = [1, 2];
        solver.Solve(x.AsSpan());
        solver.Solve(y.AsSpan(), Op.Transpose);
        Assert.That((double[])[x[0], x[1], 1e20 * y[0], y[1]], Is.All.EqualTo(1).Within(1e-14));
    }

    [Test]
    public void BadInputIsNamed()
    {
        Matrix<double> a = Grids.Laplacian(4, 5);
        Assert.That(() => new LinearSolver<double>(new double[2, 3]), Throws.ArgumentException.With.Message.Contains("2 x 3"));
        using var solver = new LinearSolver<double>(a, symmetric: true);
        Assert.That(() => solver.Inertia, Throws.InvalidOperationException.With.Message.Contains("Factor"));
        Assert.That(() => solver.Factor(Grids.Laplacian(4, 4)), Throws.ArgumentException.With.Message.Contains("16 x 16"));
        Assert.That(() => solver.Factor(Grids.Laplacian(4, 5, drift: 0.1)), Throws.ArgumentException.With.Message.Contains("transpose"));
        Assert.That(() => solver.Factor(Grids.Sparse(20, [(2, 6, double.NaN)])), Throws.ArgumentException.With.Message.Contains("NaN in row 3, column 7"));
        solver.Factor(a);
        Assert.That(() => solver.Solve(new double[19].AsSpan()), Throws.ArgumentException.With.Message.Contains("19 x 1"));
        Assert.That(() => solver.Solve(Enumerable.Repeat(double.NaN, 20).ToArray().AsSpan()), Throws.ArgumentException.With.Message.Contains("NaN"));
        solver.Dispose();
        Assert.That(() => solver.Solve(new double[20].AsSpan()), Throws.TypeOf<ObjectDisposedException>());

        using var general = new LinearSolver<double>(a);
        general.Factor(a);
        Assert.That(() => general.Inertia, Throws.InvalidOperationException.With.Message.Contains("symmetric"));
    }

    private static void FactorsRefactorsAndSolves<T>(MatrixStructure structure, bool symmetric) where T : unmanaged, INumberBase<T>
    {
        const int N = 70, Columns = 5;
        using var workspace = new Workspace("test");
        var dense = new Factorization<T>(workspace);
        using var solver = new LinearSolver<T>(Grids.Random<T>(structure, N, seed: 1, symmetric), symmetric);

        // The last has another structure than was analysed.
        foreach ((MatrixStructure kind, int seed) in ((MatrixStructure, int)[])[(structure, 1), (structure, 2), (MatrixStructure.Banded, 3)])
        {
            Matrix<T> a = Grids.Random<T>(kind, N, seed, symmetric);
            solver.Factor(a);
            dense.Factor([Grids.Store(a, MatrixStructure.Dense)], [T.One]);
            Assert.That(Complex.Abs(Complex.Exp(solver.LogDeterminant() - dense.LogDeterminant()) - 1), Is.LessThan(1e-9));
            foreach (Op op in Enum.GetValues<Op>())
            {
                T[] b = Grids.RandomEntries<T>(N * Columns, seed), x = [.. b];
                solver.Solve(new(x, N, Columns), op);
                Assert.That(Grids.BackwardError<T>([a], [T.One], op, new(x, N, Columns), new(b, N, Columns)), Is.LessThan(1e-14), $"{typeof(T).Name}, {op}");
            }
        }
    }

    private static Matrix<double> Shifted(int p, int q, double shift, MatrixStructure structure)
    {
        SparseMatrix<double> a = Grids.Laplacian(p, q);
        double[] values = [.. a.Values.ToArray().Select(value => value > 0 ? value - shift : value)];
        return Grids.Store(new SparseMatrix<double>(a.Rows, a.Columns, a.Starts.ToArray(), a.RowIndices.ToArray(), values), structure);
    }
}
