using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>Problems A₁x = (λ + μ) x, A₂y = (μ − λ) y, whose eigenvalues follow from those of two difference operators, and others that need balancing.</summary>
public class DifferenceEquationTests
{
    [TestCase(12, 21, TwoParameterMethod.Auto)]
    [TestCase(12, 21, TwoParameterMethod.Arpack)]
    [TestCase(60, 21, TwoParameterMethod.SylvesterArnoldi)]
    [TestCase(60, 200, TwoParameterMethod.Slicing)]
    [TestCase(500, 21, TwoParameterMethod.SubspaceProjection)]
    public void RingsGiveEachLambdaOfAMultipleMuItsOwnShare(int n, int count, TwoParameterMethod method)
    {
        double[,] ring = new double[n, n];
        for (int i = 0; i < n; i++)
            (ring[i, i], ring[i, (i + 1) % n], ring[(i + 1) % n, i]) = (2.0 * n * n, -n * n, -n * n);
        double[] values = [.. Enumerable.Range(0, n).Select(k => 4.0 * n * n * Math.Pow(double.SinPi((double)k / n), 2))];
        AssertSolves(ring, values, ring, values, count, method);
    }

    [Test]
    public void ATargetAtAHighlyMultipleMuGivesEachLambdaItsShare([Range(1, 12)] int seed, [Values] bool symmetric,
        [Values(TwoParameterMethod.SylvesterArnoldi, TwoParameterMethod.SubspaceProjection, TwoParameterMethod.Slicing)] TwoParameterMethod method)
    {
        var random = new Random(seed);
        (Matrix<double>[] Matrices, double[] Values) Hidden(int n, double sign)
        {
            double[] values = [.. Enumerable.Range(0, n).Select(_ => (double)random.Next(1, 6))];
            double[,] left = Problems.RandomArray<double>(n, n, random), right = symmetric ? left : Problems.RandomArray<double>(n, n, random);
            Matrix<double> Product(Func<int, double> diagonal)
            {
                double[,] entries = new double[n, n];
                for (int e = 0; e < n * n; e++)
                    entries[e / n, e % n] = Enumerable.Range(0, n).Sum(k => (left[e / n, k] + (e / n == k ? n : 0)) * (right[e % n, k] + (e % n == k ? n : 0)) * diagonal(k));
                return entries;
            }
            return ([Product(k => values[k]), Product(_ => sign), Product(_ => 1)], values);
        }
        ((Matrix<double>[] one, double[] values1), (Matrix<double>[] two, double[] values2)) = (Hidden(15, 1), Hidden(11, -1));
        int count = seed % 3 == 0 ? 3 : values1.Sum(x => values2.Count(y => x + y == 4)) + 1;
        Expect.Nearest(new TwoParameterProblem<double>(one[0], one[1], one[2], two[0], two[1], two[2]).Solve(count, 2, new() { Method = method }),
            from x in values1 from y in values2 select ((Complex)((x - y) / 2), (Complex)((x + y) / 2)), 2, count, 1e-9);
    }

    [TestCase(30, 50)]
    [TestCase(100, 150)]
    [TestCase(3000, 60)]
    public void ConvectionDoesNotBlurTheEigenvalues(int n, double speed)
    {
        (Matrix<double> Matrix, double[] Values) Operator(int order, double c)
        {
            (double second, double first) = (Math.Pow(order + 1, 2), c * (order + 1) / 2);
            double[] Repeat(double value, int times) => [.. Enumerable.Repeat(value, times)];
            return (Matrix.Tridiagonal<double>(Repeat(-second - first, order - 1), Repeat(2 * second, order), Repeat(first - second, order - 1)),
                [.. Enumerable.Range(1, Math.Min(order, 30)).Select(k => 2 * second - 2 * Math.Sqrt(second * second - first * first) * double.CosPi(k / (order + 1.0)))]);
        }
        ((Matrix<double> a1, double[] values1), (Matrix<double> a2, double[] values2)) = (Operator(n, speed), Operator(n * 9 / 10, speed / 3));
        AssertSolves(a1, values1, a2, values2, 10, TwoParameterMethod.Auto);
    }

    [Test]
    public void UnknownsInUnlikeUnitsChangeNoEigenvalue([Values("columns", "similarity", "congruence")] string scaling, [Values("mathieu", "random", "definite")] string kind,
        [Values(TwoParameterMethod.Dense, TwoParameterMethod.SylvesterArnoldi)] TwoParameterMethod method)
    {
        TwoParameterProblem<double> p = kind switch { "mathieu" => Problems.Mathieu(22, 14), "random" => Problems.Random<double>(14, 11, seed: 3), _ => new DefiniteCores(14, 11, 3, banded: false).Problem };
        var random = new Random(1);
        double[] units = [.. Enumerable.Range(0, p.Order1).Select(_ => Math.Pow(10, 12 * random.NextDouble() - 6))];
        Matrix<double> Scaled(Matrix<double> matrix)
        {
            double[,] entries = new double[matrix.Rows, matrix.Rows];
            for (int k = 0; k < entries.Length; k++)
            {
                (int i, int j) = Math.DivRem(k, matrix.Rows);
                entries[i, j] = matrix[i, j] * (units[j] * (scaling == "columns" ? 1 : scaling == "similarity" ? 1 / units[i] : units[i]));
            }
            return entries;
        }
        SolveResult<TwoParameterEigenpair> pairs = new TwoParameterProblem<double>(Scaled(p.A1), Scaled(p.B1), Scaled(p.C1), Scaled(p.A2), Scaled(p.B2), Scaled(p.C2)).Solve(8, 0, new() { Method = method });
        Expect.Nearest(pairs, p, 0, 8);
        Assert.That(pairs.Report.Complete);

        // In the original units each vector solves the original equation.
        foreach (TwoParameterEigenpair pair in pairs)
        {
            Span<Complex> x = pair.X.ToArray().Select((entry, i) => entry * units[i]).ToArray();
            Vectors.Normalize(x);
            Assert.That(new BackwardError(new(p.A1, p.B1, p.C1)).Of(pair.Lambda, pair.Mu, x), Is.LessThan(1e-12));
        }
    }

    private static void AssertSolves(Matrix<double> a1, double[] values1, Matrix<double> a2, double[] values2, int count, TwoParameterMethod method)
    {
        (Matrix<double> one, Matrix<double> two) = (Matrix.Identity<double>(a1.Rows), Matrix.Identity<double>(a2.Rows));
        var problem = new TwoParameterProblem<double>(a1, one, one, a2, Matrix.Diagonal<double>([.. Enumerable.Repeat(-1.0, a2.Rows)]), two);
        SolveResult<TwoParameterEigenpair> pairs = problem.Solve(count, 0, new() { Method = method });
        Expect.Nearest(pairs, from x in values1 from y in values2 select ((Complex)((x - y) / 2), (Complex)((x + y) / 2)), 0, count, 1e-9);
        Assert.That((pairs.Report.Complete, pairs.Max(pair => pair.Residual) < 1e-10), Is.EqualTo((true, true)));
    }
}
