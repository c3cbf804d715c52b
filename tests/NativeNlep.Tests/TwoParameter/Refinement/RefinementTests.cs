using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

public class RefinementTests
{
    [Test]
    public void GuessNearAnEigenvalueReachesIt([Values] bool withVectors)
    {
        Check(Problems.Random<double>(6, 5, seed: 3));
        Check(Problems.Random<Complex>(6, 5, seed: 4));

        void Check<T>(TwoParameterProblem<T> problem) where T : unmanaged, INumberBase<T>
        {
            foreach (TwoParameterEigenpair exact in problem.SolveAll())
            {
                Complex[] Rough(ReadOnlyMemory<Complex> vector) => withVectors ? [.. vector.ToArray().Select((entry, i) => 7 * (entry + 1e-3 * Math.Cos(i)))] : [];
                SolveResult<TwoParameterEigenpair> result = problem.Refine(exact.Lambda + 1e-3, exact.Mu - 1e-3, Rough(exact.X), Rough(exact.Y));
                Expect.Nearest(result, [(exact.Lambda, exact.Mu)], 0, 1, 1e-11);
                Assert.That(result.Report.Iterations, Is.InRange(2, 5));
                Assert.That(result[0].Residual, Is.LessThan(1e-14));
            }
        }
    }

    [Test]
    public void SmallBackwardErrorOfAGuessDoesNotStopTheIteration()
    {
        TwoParameterProblem<double> lame = SpecialEquations.Lame(Math.PI / 2).Differences(40000, 40000).Matrices;
        Assert.That(lame.Refine(0.1, 0.5)[0].Mu.Real, Is.EqualTo(0.384546686318).Within(1e-6));
    }

    [Test]
    public void RealGuessReachesAComplexEigenvalue()
    {
        // λ = μ, and λ + μ = 2 ± 2i.
        Matrix<double> identity = Matrix.Identity<double>(2);
        var problem = new TwoParameterProblem<double>(new double[,] { { 2, 2 }, { -2, 2 } }, identity, identity, Matrix.Diagonal(0.0), Matrix.Diagonal(1.0), Matrix.Diagonal(-1.0));
        Expect.Nearest(problem.Refine(1.2, 1.2), [(new(1, 1), new(1, 1)), (new(1, -1), new(1, -1))], 0, 1, 1e-13);
    }

    [Test]
    public void ExactAndMultipleEigenvaluesStayWhereTheyAre()
    {
        Matrix<double> a = Matrix.Diagonal(1.0, 1, 3), identity = Matrix.Identity<double>(3);
        var problem = new TwoParameterProblem<double>(a, identity, identity, a, identity, Matrix.Diagonal(-1.0, -1, -1));
        Expect.Nearest(problem.Refine(1, 0), [(1, 0)], 0, 1, 1e-14);
        Expect.Nearest(problem.Refine(1.1, 0.05), [(1, 0)], 0, 1, 1e-14);
    }

    [Test]
    public void RefinementThatStopsShortSaysSo()
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(6, 5, seed: 3);
        Assert.Throws<ConvergenceException>(() => problem.Refine(0.3, 0.2, options: new() { MaxIterations = 1 }));
        Assert.That(problem.Refine(0.3, 0.2, cancellation: new(canceled: true)).Report.Status, Is.EqualTo(StopReason.Cancelled));

        // λ + μ is both 1 and 2.
        Matrix<double> one = Matrix.Diagonal(1.0);
        var parallel = new TwoParameterProblem<double>(one, one, one, Matrix.Diagonal(2.0), one, one);
        SolveResult<TwoParameterEigenpair> result = parallel.Refine(0.1, 0.2, options: new() { AllowPartial = true });
        Assert.That((result.Count, result.Report.Status), Is.EqualTo((0, StopReason.Breakdown)));
    }

    [Test]
    public void BadInputIsNamed()
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(3, 2, seed: 1);
        Assert.That(() => problem.Refine(double.NaN, 0), Throws.ArgumentException.With.Message.Contains("finite"));
        Assert.That(() => problem.Refine(0, 0, y: [1, 2, 3]), Throws.ArgumentException.With.Message.Contains("y has 3 entries"));
        Assert.That(() => problem.Refine(0, 0, x: [0, 0, 0]), Throws.ArgumentException.With.Message.Contains("not zero"));
        Assert.That(() => problem.Sensitivity(Problems.Random<double>(2, 2, seed: 1).SolveAll()[0]), Throws.ArgumentException.With.Message.Contains("orders 2 and 2"));
        Assert.That(() => problem.Sensitivity(Problems.Random<double>(3, 2, seed: 2).SolveAll()[0]), Throws.ArgumentException.With.Message.Contains("another problem"));
    }

    [Test]
    public void LeftVectorsAnnihilateTheirEquations()
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(7, 4, seed: 5);
        EquationPair equations = problem.Equations(compact: false);
        foreach (TwoParameterEigenpair pair in problem.SolveAll())
        {
            TwoParameterSensitivity sensitivity = problem.Sensitivity(pair);
            for (int i = 0; i < 2; i++)
            {
                ReadOnlySpan<Complex> left = (i == 0 ? sensitivity.LeftX : sensitivity.LeftY).Span;
                Span<Complex> image = new Complex[left.Length];
                equations[i].Apply<Complex>(pair.Lambda, pair.Mu, left, image, Op.Adjoint);
                Assert.That(Vectors.Norm(left), Is.EqualTo(1).Within(1e-14));
                Assert.That(Vectors.Norm<Complex>(image), Is.LessThan(1e-14 * new BackwardError(equations[i]).Size(pair.Lambda, pair.Mu)));
            }
        }
    }

    [Test]
    public void ConditionNumbersBoundPerturbationsAndAreAttained([Values(0, 7, 19)] int index)
    {
        const double Epsilon = 1e-9;
        TwoParameterProblem<Complex> problem = Problems.Random<Complex>(5, 4, seed: 6);
        TwoParameterEigenpair pair = problem.SolveAll()[index];
        TwoParameterSensitivity sensitivity = problem.Sensitivity(pair);

        // The worst change of each matrix is a multiple of w xᴴ. That leaves the phase between the equations, which is tried all round.
        (double lambdaMove, double muMove) = (0, 0);
        for (int k = 0; k < 32; k++)
        {
            Complex phase = Complex.FromPolarCoordinates(1, 2 * Math.PI * k / 32);
            Matrix<Complex> First(Matrix<Complex> m, Complex weight) => Perturbed(m, Epsilon * weight.Magnitude / weight, sensitivity.LeftX, pair.X);
            Matrix<Complex> Second(Matrix<Complex> m, Complex weight) => Perturbed(m, Epsilon * phase * weight.Magnitude / weight, sensitivity.LeftY, pair.Y);
            TwoParameterEigenpair moved = new TwoParameterProblem<Complex>(First(problem.A1, 1), First(problem.B1, -pair.Lambda), First(problem.C1, -pair.Mu),
                Second(problem.A2, 1), Second(problem.B2, -pair.Lambda), Second(problem.C2, -pair.Mu)).SolveAll()[index];
            (lambdaMove, muMove) = (Math.Max(lambdaMove, (moved.Lambda - pair.Lambda).Magnitude), Math.Max(muMove, (moved.Mu - pair.Mu).Magnitude));
        }
        Assert.That(lambdaMove / (Epsilon * sensitivity.LambdaCondition), Is.InRange(0.99, 1.0001));
        Assert.That(muMove / (Epsilon * sensitivity.MuCondition), Is.InRange(0.99, 1.0001));
    }

    private static Matrix<Complex> Perturbed(Matrix<Complex> matrix, Complex share, ReadOnlyMemory<Complex> left, ReadOnlyMemory<Complex> right)
    {
        var entries = new Complex[matrix.Rows, matrix.Rows];
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j < matrix.Rows; j++)
                entries[i, j] = matrix[i, j] + share * matrix.Norm() * left.Span[i] * Complex.Conjugate(right.Span[j]);
        }
        return entries;
    }
}
