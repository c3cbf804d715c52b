using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>
/// Targets on an eigenvalue, outside the spectrum and off its axis, on problems whose eigenvalues have closed forms.
/// A shift that stayed at such a target would take hundreds of restarts, which the bounds on the work rule out.
/// </summary>
public class TargetPlacementTests
{
    private const int FewSolves = 2500;

    private static readonly Complex Damping = new(1, 0.2);

    [Test]
    public void StringsThatAPenaltyHoldsHaveTheirTenLowestValuesConfirmed()
    {
        SolveResult<TwoParameterEigenpair> pairs = Strings<double>(30, 37, 1, penalty: 9e22).Solve(10);
        ShouldBeNearest(pairs, StringValues(30, 37, 1), 10, 0);
        Assert.That(pairs.Report.Certificate, Is.EqualTo(Certificate.Index));
    }

    [TestCase(2.4, 45)]
    [TestCase(-1e4, 0)]
    [TestCase(1e3, 1e3)]
    public void ADefiniteProblemIsConfirmedAtAnyDistance(double real, double imaginary)
    {
        (TwoParameterProblem<double> problem, Complex[] values) = Mixed(50, symmetric: true);
        SolveResult<TwoParameterEigenpair> pairs = problem.Solve(3, new(real, imaginary));
        ShouldBeNearest(pairs, values, 3, new(real, imaginary));
        Assert.That(pairs.Report.Certificate, Is.EqualTo(Certificate.Index));
    }

    [Test]
    public void ATargetMayBeAnEigenvalue([Values] bool symmetric)
    {
        (TwoParameterProblem<double> problem, Complex[] values) = Mixed(20, symmetric);
        ShouldBeNearest(problem.Solve(4, values[137]), values, 4, values[137]);
    }

    [Test]
    public void BesideARealSpectrumTheWindingConfirmsWhatTheMovedShiftFinds()
    {
        (TwoParameterProblem<double> problem, Complex[] values) = Mixed(20, symmetric: false);
        SolveResult<TwoParameterEigenpair> pairs = problem.Solve(3, new(2.4, 8));
        ShouldBeNearest(pairs, values, 3, new(2.4, 8));
        Assert.That(pairs.Report.Certificate, Is.EqualTo(Certificate.Winding));
    }

    [Test]
    public void AWindingThatWouldGrazeHundredsOfValuesIsNotBegun()
    {
        (TwoParameterProblem<double> problem, Complex[] values) = Mixed(40, symmetric: false);
        SolveResult<TwoParameterEigenpair> pairs = problem.Solve(3, new(2.4, 1000));
        ShouldBeNearest(pairs, values, 3, new(2.4, 1000));
        Assert.That(pairs.Report.Complete, Is.False);
        Assert.That(pairs.Report.Fallback, Does.StartWith("No count was made"));
    }

    [TestCase(3e3, 1e4)]
    [TestCase(0, -1e5)]
    public void TheShiftFollowsASlantedLineWithoutACount(double real, double imaginary)
    {
        var options = new TwoParameterOptions { Confirm = Confirmation.Never };
        SolveResult<TwoParameterEigenpair> pairs =
            Strings<Complex>(40, 47, Damping).Solve(5, new(real, imaginary), options);
        ShouldBeNearest(pairs, StringValues(40, 47, Damping), 5, new(real, imaginary));
    }

    [Test]
    public void ProjectionComesInFromFarBelowTheSpectrum(
        [Values(-1e7, -1e12)] double target, [Values(0, 9e22)] double penalty)
    {
        var options = new TwoParameterOptions { Method = TwoParameterMethod.SubspaceProjection };
        SolveResult<TwoParameterEigenpair> pairs = Strings<double>(300, 307, 1, penalty).Solve(5, target, options);
        ShouldBeNearest(pairs, StringValues(300, 307, 1), 5, target);
        Assert.That(pairs.Report.Complete);
    }

    private static void ShouldBeNearest(
        SolveResult<TwoParameterEigenpair> pairs, Complex[] values, int count, Complex target)
    {
        Complex[] nearest = [.. values.OrderBy(mu => (mu - target).Magnitude).Take(count)];
        Assert.That(pairs, Has.Count.EqualTo(count));
        Assert.That(pairs.Zip(nearest, (pair, mu) => (pair.Mu / mu - 1).Magnitude), Is.All.LessThan(1e-9));
        Assert.That(pairs.Report.OperatorApplications, Is.LessThan(FewSolves));
    }

    /// <summary>The equations aᵢ = λ + μ cᵢ, hidden by transforms from both sides. All μ are real.</summary>
    private static (TwoParameterProblem<double> Problem, Complex[] Values) Mixed(int order, bool symmetric)
    {
        var random = new Random(order);
        double[] Draw(Func<int, double, double> make) =>
            [.. Enumerable.Range(1, order).Select(k => make(k, random.NextDouble()))];
        double[][] a = [Draw((k, u) => k + 0.6 * u), Draw((k, u) => k + 0.6 * u)];
        double[][] c = [Draw((_, u) => 0.5 + 1.5 * u), Draw((_, u) => -0.5 - 1.5 * u)];
        Matrix<double> Hide(int equation, IEnumerable<double> diagonal)
        {
            PlainMatrix right = PlainMatrix.WellConditioned<double>(order, equation);
            PlainMatrix left = symmetric ? right.Transpose : PlainMatrix.WellConditioned<double>(order, equation + 2);
            PlainMatrix product = left * PlainMatrix.Diagonal(diagonal.Select(entry => (Complex)entry)) * right;
            return (symmetric ? 0.5 * (product + product.Transpose) : product).ToArray<double>();
        }
        IEnumerable<double> ones = Enumerable.Repeat(1.0, order);
        IEnumerable<int> all = Enumerable.Range(0, order);
        return (new(Hide(0, a[0]), Hide(0, ones), Hide(0, c[0]), Hide(1, a[1]), Hide(1, ones), Hide(1, c[1])),
            [.. all.SelectMany(i => all.Select(j => (Complex)((a[0][i] - a[1][j]) / (c[0][i] - c[1][j]))))]);
    }

    /// <summary>K₁x = (μ + λ) x and 1.3 K₂y = (μ − λ) y. A penalty holds one more node at each end.</summary>
    private static TwoParameterProblem<T> Strings<T>(int free1, int free2, T factor, double penalty = 0)
        where T : unmanaged, INumberBase<T>
    {
        int held = penalty > 0 ? 2 : 0;
        T[] Repeat(T value, int times) => [.. Enumerable.Repeat(value, times)];
        Matrix<T> Mass(int free, T sign) => Matrix.Diagonal<T>(Repeat(sign, free + held));
        Matrix<T> Stiffness(int free, double tension)
        {
            T spring = factor * T.CreateChecked(tension * (free + 1) * (free + 1));
            T[] diagonal = Repeat(spring + spring, free + held);
            if (penalty > 0)
                diagonal[0] = diagonal[^1] = T.CreateChecked(tension * penalty);
            return Matrix.Tridiagonal<T>(Repeat(-spring, free + held - 1), diagonal, Repeat(-spring, free + held - 1));
        }
        return new(Stiffness(free1, 1), Mass(free1, T.One), Mass(free1, T.One),
            Stiffness(free2, 1.3), Mass(free2, -T.One), Mass(free2, T.One));
    }

    private static Complex[] StringValues(int free1, int free2, Complex factor)
    {
        static IEnumerable<double> Values(int n) =>
            Enumerable.Range(1, n).Select(k => Math.Pow(2 * (n + 1) * double.SinPi(k / (2.0 * n + 2)), 2));
        return [.. Values(free1).SelectMany(a => Values(free2).Select(b => factor * (a + 1.3 * b) / 2))];
    }
}
