using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Nonlinear.NewtonMethodTests;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>The iterations themselves, from the starts of the papers, with their numbers of steps and orders of convergence.</summary>
public class NewtonPaperTests
{
    private const int Order = 24;

    // Ruhe does not give his starts. For 9 decimals he takes 2 to 4 linear problems, or one and then 3 to 6 of Kublanovskaya's steps.
    [TestCase(NonlinearMethod.SuccessiveLinear, 4)]
    [TestCase(NonlinearMethod.NonlinearQr, 6)]
    [TestCase(NonlinearMethod.InverseIteration, 6)]
    public void HadelersEigenvaluesTakeAFewStepsEach(NonlinearMethod method, double mean)
    {
        using var run = new SearchContext(NonlinearGallery.Hadeler().Prepare(), new() { Method = method }, default);
        using var first = new SearchContext(run.Function, new() { Method = NonlinearMethod.SuccessiveLinear }, default);
        int[] steps = Array.ConvertAll(HadelerValues, value =>
        {
            NewtonIteration linear = Begin(first, value + 0.2 * HadelerValues.Where(other => other != value).Min(other => (other - value).Magnitude));
            linear.Step();
            return 1 + StepsTo(Begin(run, linear.Value, linear.Vector.ToArray()), value, 2e-9);
        });
        Assert.That(steps.Average(), Is.InRange(2, mean));
    }

    [TestCase(NonlinearMethod.SuccessiveLinear, 5)]
    [TestCase(NonlinearMethod.NonlinearQr, 6)]
    public void RuhesQuadraticTakesHisNumberOfSteps(NonlinearMethod method, int printed)
    {
        using var run = new SearchContext(NonlinearGallery.DampedQuadratic().Prepare(), new() { Method = method }, default);
        Assert.That(StepsTo(Begin(run, new(-1, 1)), new(-0.917998172, 1.760584204), 2e-9), Is.EqualTo(printed).Within(printed / 2));
    }

    [Test]
    public void KressnersDelayEquationsConvergeFromTruncatedExponentials([Values(2, 3)] int order)
    {
        SplitProblem problem = NonlinearGallery.SmallDelay(order);
        ScalarFunction series = order == 2 ? 1 - Z + Z * Z / 2 - Pow(Z, 3) / 6 + Pow(Z, 4) / 24 : 1 - Z + Z * Z / 2;
        var truncated = new SplitProblem(problem.Terms[0], problem.Terms[1], (-series, problem.Terms[2].Matrix));

        // He speaks of the rightmost roots, and of three good starts among the five for order 2. The good ones are among the leftmost.
        Complex[] roots = [.. truncated.SolveAll().Select(pair => pair.Value).OrderBy(z => z.Real)], guesses = order == 2 ? roots[..5] : roots[^4..];
        Complex[] rightmost = order == 2
            ? [-1.5358760715, .. WithConjugates(new(-0.6354745913, 2.7175219897), new(-1.0580445136, 8.4499549128), new(-1.4690457165, 14.4908015689))]
            : [-0.1186494386, -2.6921783975, .. WithConjugates(new(-0.8384142970, 3.5816851904), new(-2.5399851055, 3.8000092913))];

        // He reports 12 steps. The vectors start at random, and now and then a poor start leads astray.
        int good = Enumerable.Range(0, 5).Select(seed => InvariantPair(problem, guesses, seed))
            .Count(pair => pair.Steps is >= 6 and <= 18 && pair.Values.Count(z => rightmost.Any(known => (z - known).Magnitude < 1e-9)) >= 3);
        Assert.That(good, Is.GreaterThanOrEqualTo(4));
        problem.Solve(Region.Rectangle(new(order == 2 ? -1.55 : -2.7, -20), new(1, 20)), new() { Method = NonlinearMethod.BlockNewton, Newton = new() { Guesses = guesses } }).ShouldBe(rightmost, 1e-10);
    }

    [TestCase(100, new[] { 4.4821765459, 24.223573113, 63.723821142, 123.03122107, 202.20089914 })]
    [TestCase(400, new[] { 4.4820338110, 24.219005847, 63.692138408, 122.91317036, 201.88234012 })]
    public void KressnersLoadedStringConvergesFromOneGuess(int order, double[] expected)
    {
        (Complex[] values, int steps) = InvariantPair(NonlinearGallery.LoadedString(order), [2, 2, 2, 2, 2]);
        Assert.That(values.OrderBy(z => z.Real).Zip(expected, (z, known) => (z - known).Magnitude / known).Max(), Is.LessThan(1e-10));
        Assert.That(steps, Is.LessThanOrEqualTo(12));
    }

    [Test]
    public void AnInvariantPairHoldsTwoEigenvaluesWithOneVector() =>
        Assert.That(InvariantPair(NonlinearGallery.SharedEigenvector(), [2.9, 4.2]).Values.Select(z => z.Real).Order(), Is.EqualTo((double[])[3, 4]).Within(1e-12));

    [Test]
    public void TheDelayedStringHasItsFiveLowestEigenvalues([ValueSource(typeof(NewtonMethodTests), nameof(Methods))] NonlinearMethod method) =>
        NonlinearGallery.DelayedString().Solve(Region.Interval(0, 210), new() { Method = method })
            .ShouldBe([2.612064215, 22.210719653, 61.716742711, 121.024515042, 200.192575554], 1e-9);

    // As Szyld and Xue do: one step from ever smaller angles to the eigenvector, and the slope of the logarithms of the residuals.
    [TestCase(ValueUpdate.Newton, true, 2)]
    [TestCase(ValueUpdate.Newton, false, 2)]
    [TestCase(ValueUpdate.Rayleigh, true, 3)]
    [TestCase(ValueUpdate.Rayleigh, false, 2)]
    public void ASemisimpleEigenvalueKeepsTheOrder(ValueUpdate update, bool symmetric, double order) =>
        Assert.That(OrderFromStarts(Degenerate(symmetric, []), update, 1, defective: false), Is.EqualTo(order).Within(0.2));

    [Test]
    public void ADefectiveEigenvalueMakesThePlainIterationsLinear([Values] ValueUpdate update, [Values(false, true)] bool twoChains)
    {
        (SplitProblem problem, Complex[] v, Complex[] g) = Degenerate(false, Chains(twoChains));
        using var run = new SearchContext(problem.Prepare(), new() { Newton = new() { Update = update, ChainLength = 1 } }, default);
        NewtonIteration iteration = Begin(run, 0.01, [.. v.Zip(g, (a, b) => a + 0.01 * b)]);
        double[] logs = Enumerable.Range(0, 11).Select(_ => LogResidualAfter(1, run, iteration)).ToArray()[3..];
        Assert.That(Slope(logs[..^1], logs[1..]), Is.EqualTo(1).Within(0.15));
    }

    // The residual falls with the square of the error here, and would show order 2 without any acceleration. So the error of the value is fitted.
    [Test]
    public void TheAcceleratedIterationsAreQuadraticAgain([Values(ValueUpdate.Newton, ValueUpdate.Rayleigh)] ValueUpdate update, [Values(false, true)] bool twoChains, [Values(1, 3)] int chain) =>
        Assert.That(OrderFromStarts(Degenerate(false, Chains(twoChains)), update, chain, defective: true), chain == 3 ? Is.InRange(1.85, 2.5) : Is.InRange(0.9, 1.1));

    [Test]
    public void TheLengthOfTheChainIsEstimated([Values(2, 3)] int chain)
    {
        (SplitProblem problem, Complex[] v, Complex[] g) = Degenerate(false, Chains(false)[..(chain - 1)]);
        int Steps(int given, out int estimate)
        {
            using var run = new SearchContext(problem.Prepare(), new() { Newton = new() { ChainLength = given } }, default);
            var iteration = (InverseIteration)Begin(run, 0.02, [.. v.Zip(g, (a, b) => a + 0.002 * b)]);
            int steps = StepsTo(iteration, 0, chain == 2 ? 1e-7 : 2e-5);
            estimate = iteration.ChainLength;
            return steps;
        }
        Assert.That(Steps(0, out int estimated), Is.LessThan(0.8 * Steps(1, out _)));
        Assert.That(estimated, Is.EqualTo(chain));
    }

    internal static NewtonIteration Begin(SearchContext run, Complex z, Complex[]? x = null)
    {
        NewtonIteration iteration = run.Method switch
        {
            NonlinearMethod.SuccessiveLinear => new SuccessiveLinearProblems(run),
            NonlinearMethod.NonlinearQr => new NonlinearQr(run),
            NonlinearMethod.Broyden => new Broyden(run),
            _ => new InverseIteration(run),
        };
        iteration.Begin(new(run.Function, run.Workspace, 1), z, x ?? new Survey(run).NullVector(z).Vector.Span);
        return iteration;
    }

    private static int StepsTo(NewtonIteration iteration, Complex value, double tolerance)
    {
        int steps = 0;
        for (; !((iteration.Value - value).Magnitude <= tolerance); steps++)
        {
            Assert.That(steps, Is.LessThan(50), $"the iteration is at {iteration.Value}, and not at {value}");
            iteration.Step();
        }
        return steps;
    }

    private static (Complex[] Values, int Steps) InvariantPair(SplitProblem problem, Complex[] guesses, int seed = 0)
    {
        using var run = new SearchContext(problem.Prepare(), new() { Seed = seed }, default);
        var newton = new BlockNewton(run);
        int k = guesses.Length, steps = 0;
        var s = new MatrixSpan<Complex>(new Complex[k * k], k, k);
        Matrix.Diagonal<Complex>(guesses).CopyTo(s);
        Assert.That(newton.Begin(new MatrixSpan<Complex>(new Complex[problem.Order * k], problem.Order, k), s, 0, 1, hasVectors: false));
        while (newton.BackwardError() > 1e-14 && steps < 60 && newton.Step())
            steps++;
        return ([.. Enumerable.Range(0, k).Select(j => newton.S[j, j])], steps);
    }

    private static ScalarFunction Atan(ScalarFunction f) => new Complex(0, 0.5) * (Log(1 - Complex.ImaginaryOne * f) - Log(1 + Complex.ImaginaryOne * f));

    private static ScalarFunction[] Chains(bool two) => two ? [1 - Atan(2 * Z), Cos(Z * Z), 0, Exp(-2 * Z)] : [1 - Atan(2 * Z), Cos(Z * Z)];

    /// <summary>Aᵀ D(z) B, where five entries of D vanish at 0 and the given ones above them make Jordan chains; an eigenvector, and a direction away from it.</summary>
    private static (SplitProblem Problem, Complex[] Vector, Complex[] Away) Degenerate(bool symmetric, ScalarFunction[] above)
    {
        var random = new Random(1);
        double[] Draw() => [.. Enumerable.Range(0, Order).Select(_ => 2 * random.NextDouble() - 1)];
        double[][] Factor() => [.. Enumerable.Range(0, Order).Select(i => Draw().Select((entry, j) => i == j ? 1 : j == 0 ? 0 : entry / Math.Sqrt(Order)).ToArray())];
        double[][] b = Factor(), a = symmetric ? b : Factor();
        Matrix Term(params (int Row, int Column, double Value)[] entries) =>
            Matrix.View([.. from j in Enumerable.Range(0, Order) from i in Enumerable.Range(0, Order) select entries.Sum(e => e.Value * (a[e.Row][i] * b[e.Column][j]))], Order, Order);
        Matrix Rest(double size) => Term([.. Draw().Select((entry, i) => (i, i, entry + size * Math.Sign(entry))).Skip(5)]);
        ScalarFunction[] diagonal = [Exp(Z) - 1, 2 * Sin(Z), -5 * Log(1 + Z), 8 * Z, Atan(above.Length == 0 ? Z : 3 * Z)];
        var problem = new SplitProblem([(1.0, Rest(1)), (Z, Rest(0)), (Z * Z, Rest(0)), .. diagonal.Select((f, i) => (f, Term((i, i, 1)))), .. above.Select((f, i) => (f, Term((i, i + 1, 1))))]);
        Complex[] away = [0, .. Draw().Skip(1).Select(entry => new Complex(entry, 0))];
        Vectors.Normalize<Complex>(away);
        return (problem, [1, .. new Complex[Order - 1]], away);
    }

    private static double OrderFromStarts((SplitProblem Problem, Complex[] Vector, Complex[] Away) given, ValueUpdate update, int chain, bool defective)
    {
        using var run = new SearchContext(given.Problem.Prepare(), new() { Newton = new() { Update = update, ChainLength = chain } }, default);
        var slope = new Complex[Order];
        given.Problem.Apply(0, given.Vector, slope, derivative: 1);
        double angle = defective ? 0.005 : 0.02;
        List<double> before = [], after = [];
        for (int halvings = 0; halvings < 6; halvings++, angle /= 2)
        {
            Complex[] x = [.. given.Vector.Zip(given.Away, (v, g) => v * Math.Cos(angle) + g * Math.Sin(angle))];
            Complex[] y = update == ValueUpdate.Rayleigh && run.Function.IsSymmetric ? x : slope;
            NewtonIteration iteration = Begin(run, RayleighFunctional.Find<Complex>(run.Function, y, x, 0)!.Value, x);
            before.Add(LogResidualAfter(0, run, iteration));
            double residual = LogResidualAfter(defective ? 2 : 1, run, iteration);
            after.Add(defective ? Math.Log(iteration.Value.Magnitude) : residual);
        }
        return Slope([.. before], [.. after]);
    }

    private static double LogResidualAfter(int steps, SearchContext run, NewtonIteration iteration)
    {
        for (int step = 0; step < steps; step++)
            iteration.Step();
        return Math.Log(run.Function.Residual(iteration.Value, iteration.Vector));
    }

    private static double Slope(double[] x, double[] y) => x.Zip(y, (a, b) => (a - x.Average()) * b).Sum() / x.Sum(a => Math.Pow(a - x.Average(), 2));
}
