using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

public class SubspaceIterationTests
{
    private static readonly TwoParameterOptions FullVectors = new() { Method = TwoParameterMethod.SylvesterArnoldi, Confirm = Confirmation.Never };

    [TestCase(1, 1, 1)]
    [TestCase(1, 5, 5)]
    [TestCase(4, 1, 2)]
    [TestCase(3, 4, 12)]
    [TestCase(14, 9, 11)]
    [TestCase(9, 8, 60)]
    public void RandomProblemsAgreeWithQz(int n1, int n2, int count)
    {
        AgreesWithQz(Problems.Random<double>(n1, n2, seed: 1), count);
        AgreesWithQz(Problems.Random<Complex>(n1, n2, seed: 2), count);
    }

    [Test]
    public void MathieuAgreesWithQz()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(70, 8);
        var all = LowRankRuns.Values(problem.SolveAll());
        foreach (double target in (double[])[-300, 0, 100, 800, all[9].Mu.Real])
            Expect.Nearest(Nearest(problem, 4, target), all, target, 4, 1e-9);
    }

    [Test]
    public void ComplexFactorsSurviveTheTruncation()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(120, 110);
        var target = new Complex(150, 20);
        Expect.Nearest(Nearest(problem, 6, target), LowRankRuns.Values(problem.Solve(8, target, FullVectors)), target, 6, 1e-9);
    }

    [Test]
    public void SpacesGrowWhereNothingIsOfLowRank([Values(1, 7)] int count)
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(120, 110, seed: 3);
        Expect.Nearest(Nearest(problem, count, 0), LowRankRuns.Values(problem.Solve(count + 2, 0, FullVectors)), 0, count, 1e-9);
    }

    [Test]
    public void NearestMuIsFoundAlthoughItsLambdaIsFarOut([Values(500, 3000)] double target)
    {
        TwoParameterProblem<double> problem = SpecialEquations.Lame(1).Differences(200, 150).Matrices;
        Expect.Nearest(Nearest(problem, 1, target), LowRankRuns.Values(problem.Solve(3, target, FullVectors)), target, 1, 1e-9);
    }

    [Test]
    public void OneMuWithSeveralLambdaGivesEachOfThem([Values(3, 14)] int n, [Values(1, 5, 9)] int count, [Values(0, 0.2)] double target) =>
        Expect.Nearest(Nearest(Problems.SharedMu(n), count, target), LowRankRuns.SharedMuValues(n), target, count, 1e-11);

    [Test]
    public void MultipleEigenvaluesAreRepeatedAsOftenAsTheyOccur([Range(1, 5)] int seed)
    {
        var (problem, all) = LowRankRuns.Repeated(seed, infinite: false);
        Expect.Nearest(Nearest(problem, all.Length, 0.3), all, 0.3, all.Length, 1e-9);
    }

    [Test]
    public void InfiniteEigenvaluesAreLeftOut()
    {
        var (problem, finite) = LowRankRuns.Repeated(seed: 1, infinite: true);
        var (status, pairs, _) = Run(problem, finite.Length + 1, 0);
        Assert.That(status, Is.EqualTo(StopReason.TooFewEigenvalues));
        Expect.Nearest(pairs, finite, 0, finite.Length, 1e-9);
    }

    [Test]
    public void LameByDifferences() =>
        Assert.That(Nearest(SpecialEquations.Lame(Math.PI / 2).Differences(40000, 40000).Matrices, 3, 0).Select(pair => pair.Mu.Real),
            Is.EqualTo([0.384546686318, 3.461450704073, 6.199440334412]).Within(1e-6));

    [Test]
    public void LameByCollocation() =>
        Assert.That(Nearest(SpecialEquations.Lame(Math.PI / 2).Collocate(60, 60).Matrices, 3, 0).Select(pair => pair.Mu.Real),
            Is.EqualTo([0.384546686318, 3.461450704073, 6.199440334412]).Within(1e-9));

    /// <summary>The values are from expansions in Fourier and Legendre bases. Rounding in matrices of norm 1e10 sets the tolerance.</summary>
    [Test]
    public void TenLowestOfMathieuAtOrder500() =>
        Assert.That(Nearest(Problems.Mathieu(502, 502), 10, 0).Select(pair => pair.Mu.Real), Is.EqualTo(
        [
            2.67504495219663, 7.5213012153412, 15.6351496784056, 18.6642987411572, 27.1347654196227,
            28.0227835637325, 40.148042470889, 42.0133218056972, 49.5009924242002, 55.2524104622396,
        ]).Within(1e-7));

    /// <summary>Two five-point Laplacians with eigenvalues a and b give λ = (a − b) / 2 and μ = (a + b) / 2. The first has double ones.</summary>
    [Test]
    public void SparseEquationsAgreeWithTheClosedForm()
    {
        const int Side = 20, Order = Side * Side;
        static Matrix<double> Laplacian(double weight)
        {
            // Renumbering the points leaves no band.
            var entries = (
                from k in Enumerable.Range(0, Order)
                from step in ((int Row, int Column, double Value)[])[(0, 0, 2 + 2 * weight), (0, 1, -1), (0, -1, -1), (1, 0, -weight), (-1, 0, -weight)]
                where (uint)(k / Side + step.Row) < Side && (uint)(k % Side + step.Column) < Side
                select (Row: 173 * k % Order, Column: 173 * (k + step.Row * Side + step.Column) % Order, step.Value)).ToArray();
            return Matrix.FromTriplets<double>(Order, Order, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
        }
        static IEnumerable<double> Lowest(double weight) =>
            from i in Enumerable.Range(1, 8) from j in Enumerable.Range(1, 8) select Wave(i) + weight * Wave(j);
        static double Wave(int i) => 2 - 2 * Math.Cos(i * Math.PI / (Side + 1));

        Matrix<double> identity = Matrix.Identity<double>(Order), negated = Matrix.Diagonal<double>([.. Enumerable.Repeat(-1.0, Order)]);
        var problem = new TwoParameterProblem<double>(Laplacian(1), identity, identity, Laplacian(0.77), negated, identity);
        Assert.That(problem.A1.Structure, Is.EqualTo(MatrixStructure.Sparse));
        Expect.Nearest(Nearest(problem, 8, 0), from a in Lowest(1) from b in Lowest(0.77) select ((Complex)((a - b) / 2), (Complex)((a + b) / 2)), 0, 8, 1e-11);
    }

    [Test]
    public void ScalingAnEquationChangesNothing([Values(1e-100, 1e100)] double factor)
    {
        var random = new Random(4);
        double[][] entries = [.. Enumerable.Range(0, 6).Select(_ => Problems.RandomArray<double>(6, 6, random).Cast<double>().ToArray())];
        TwoParameterProblem<double> Scaled(double by)
        {
            Matrix<double>[] m = [.. entries.Select(matrix => Matrix.View(matrix.Select(entry => by * entry).ToArray(), 6, 6))];
            return new(m[0], m[1], m[2], m[3], m[4], m[5]);
        }
        Expect.Nearest(Nearest(Scaled(factor), 9, 0), Scaled(1), 0, 9);
    }

    [Test]
    public void SingularProblemIsRefused([Values(4, 700)] int n)
    {
        TwoParameterProblem<double> p = n < 10 ? Problems.Random<double>(n, n, seed: 1) : SpecialEquations.Lame(1).Differences(n, n).Matrices;
        Assert.That(() => Run(new TwoParameterProblem<double>(p.A1, p.B1, p.C1, p.A1, p.B1, p.C1), 3, 0), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void ADefectiveEigenvalueIsRepeated()
    {
        Matrix<double> one = Matrix.Identity<double>(1), identity = Matrix.Identity<double>(2);
        var problem = new TwoParameterProblem<double>(new double[,] { { 3, 1 }, { 0, 3 } }, identity, identity, one, one, Matrix.Diagonal(-1.0));
        TwoParameterEigenpair[] pairs = Nearest(problem, 2, 0);
        Assert.That(pairs.Select(pair => (pair.Mu - 1).Magnitude / pair.MuUncertainty), Is.All.LessThan(1));
        Assert.That(pairs.Select(pair => pair.MuUncertainty), Is.All.LessThan(1e-6));
    }

    [Test]
    public void SaysWhyItStopped()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(60, 40);
        Assert.That(Run(problem, 40, 0, new() { MaxIterations = 1 }).Status, Is.EqualTo(StopReason.IterationLimit));
        Assert.That(Run(problem, 40, 0, cancellation: new(canceled: true)).Status, Is.EqualTo(StopReason.Cancelled));
    }

    private static void AgreesWithQz<T>(TwoParameterProblem<T> problem, int count) where T : unmanaged, INumberBase<T>
    {
        var all = LowRankRuns.Values(problem.SolveAll());
        foreach (Complex target in (Complex[])[0, 0.7, new(0.3, -0.4), 50, all[all.Length / 2].Mu])
            Expect.Nearest(Nearest(problem, count, target), all, target, count, 1e-9);
    }

    private static TwoParameterEigenpair[] Nearest<T>(TwoParameterProblem<T> problem, int count, Complex target) where T : unmanaged, INumberBase<T>
    {
        var (status, pairs, name) = Run(problem, count, target);
        Assert.That((status, name), Is.EqualTo((StopReason.Converged, "subspace-iteration")));
        return pairs[..count];
    }

    private static (StopReason Status, TwoParameterEigenpair[] Pairs, string Name) Run<T>(TwoParameterProblem<T> problem, int count, Complex target,
        SolverOptions? options = null, CancellationToken cancellation = default) where T : unmanaged, INumberBase<T> =>
        LowRankRuns.Run(problem, target, (equations, workspace, monitor, found) => SubspaceIterationMethod.Solve(equations, target, count, workspace, monitor, found),
            options, cancellation);
}
