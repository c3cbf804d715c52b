using NativeNlep.TwoParameter;

namespace NativeNlep.Tests;

/// <summary>Assertions on sets of eigenvalues.</summary>
internal static class Expect
{
    /// <summary>
    /// Asserts that the pairs found are the nearest in μ among all that there are, in order: each matches its own one of those,
    /// in λ and μ, within a tolerance relative to 1 + its size. Of values that tie for the last place any will do.
    /// </summary>
    public static void Nearest(IEnumerable<TwoParameterEigenpair> found, IEnumerable<(Complex Lambda, Complex Mu)> all, Complex target, int count, double tolerance)
    {
        List<(Complex Lambda, Complex Mu)> unused = [.. all.OrderBy(pair => (pair.Mu - target).Magnitude)];
        double[] distances = [.. unused.Select(pair => (pair.Mu - target).Magnitude)];
        TwoParameterEigenpair[] pairs = [.. found];
        Assert.That(pairs, Has.Length.EqualTo(count));
        for (int i = 0; i < count; i++)
        {
            TwoParameterEigenpair pair = pairs[i];
            double Error((Complex Lambda, Complex Mu) exact) =>
                Math.Max((pair.Lambda - exact.Lambda).Magnitude / (1 + exact.Lambda.Magnitude), (pair.Mu - exact.Mu).Magnitude / (1 + exact.Mu.Magnitude));
            (Complex, Complex) match = unused.MinBy(Error);
            Assert.That(Error(match), Is.LessThanOrEqualTo(tolerance), $"eigenvalue {i} is ({pair.Lambda}, {pair.Mu}); the closest true one left is {match}");
            Assert.That((pair.Mu - target).Magnitude, Is.EqualTo(distances[i]).Within(tolerance * (1 + pair.Mu.Magnitude)), $"the distance of eigenvalue {i}");
            unused.Remove(match);
        }
    }

    /// <summary>The same against dense QZ.</summary>
    public static void Nearest<T>(IEnumerable<TwoParameterEigenpair> found, TwoParameterProblem<T> problem, Complex target, int count, double tolerance = 1e-9)
        where T : unmanaged, INumberBase<T> => Nearest(found, problem.SolveAll().Select(pair => (pair.Lambda, pair.Mu)), target, count, tolerance);
}
