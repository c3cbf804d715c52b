using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

public enum RandomKind { Polynomial, ComplexPolynomial, Delay, Rational, Clustered, Defective }

/// <summary>Random problems with their eigenvalues, and the accuracy that those allow.</summary>
internal static class RandomProblems
{
    public static (SplitProblem Problem, Complex[] Values, double Tolerance) Make(RandomKind kind, Random random)
    {
        int n = 1 + random.Next(9);
        double Next() => 2 * random.NextDouble() - 1;
        double[] Core(Func<int, double> entry) => [.. Enumerable.Range(0, n).Select(entry)];
        Matrix Full() => kind == RandomKind.ComplexPolynomial
            ? Matrix.View([.. Enumerable.Range(0, n * n).Select(_ => new Complex(Next(), Next()))], n, n)
            : Matrix.View([.. Enumerable.Range(0, n * n).Select(_ => Next())], n, n);
        (SplitProblem, Complex[], double) ByQz(SplitProblem problem) => (problem, [.. problem.SolveAll().Select(pair => pair.Value)], 1e-8);
        double[] ones = Core(_ => 1), a = Core(_ => 2 * Next()), b = Core(_ => 2 * Next());
        switch (kind)
        {
            case RandomKind.Delay:
                return (Spectra.Hidden(random.Next(), (-Z, ones), (1.0, a), (Exp(-Z), b)), [.. a.Zip(b).SelectMany(pair => Spectra.DelayRoots(pair.First, pair.Second, 1, 8))], 1e-8);
            case RandomKind.Rational:
                return ByQz(Full() - Z * Matrix.Identity<double>(n) + 0.1 / (Z - Next()) * Full());
            case RandomKind.Clustered:
                double gap = random.Next(3) == 0 ? 0 : Math.Pow(10, -2 - random.Next(7));
                a = Core(i => i / 3 + gap * i);
                return (Spectra.Hidden(random.Next(), (Z * Z, ones), (Z, Core(i => -a[i] - b[i])), (1.0, Core(i => a[i] * b[i]))), [.. a, .. b], 1e-8);
            case RandomKind.Defective:
                b = Core(i => i % 2 == 0 ? a[i] : b[i]);
                return (Spectra.Hidden(random.Next(), (Z * Z, ones), (Z, Core(i => -a[i] - b[i])), (1.0, Core(i => a[i] * b[i]))), [.. a, .. b], 1e-6);
            default:
                return ByQz(SplitProblem.Polynomial([.. Enumerable.Range(0, 2 + random.Next(4)).Select(_ => Full())]));
        }
    }
}
