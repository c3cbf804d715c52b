namespace NativeNlep.Testing;

/// <summary>Matrices with eigenvalues in closed form, and comparison with those.</summary>
internal static class KnownSpectrum
{
    /// <summary>Blocks [j 1; −1 j] for j from 1, with the eigenvalues j ± i.</summary>
    public static PlainMatrix Rotations(int blocks) => new(2 * blocks, 2 * blocks, (i, j) => i / 2 != j / 2 ? 0 : i == j ? i / 2 + 1 : j - i);

    public static Complex[] RotationValues(int blocks) => [.. Enumerable.Range(0, 2 * blocks).Select(i => new Complex(i / 2 + 1, 1 - 2 * (i % 2)))];

    /// <summary>tridiag(−1, 2, −1).</summary>
    public static PlainMatrix Laplacian(int order) => new(order, order, (i, j) => i == j ? 2 : Math.Abs(i - j) == 1 ? -1 : 0);

    public static Complex[] LaplacianValues(int order) => [.. Enumerable.Range(1, order).Select(k => 2 - 2 * Math.Cos(k * Math.PI / (order + 1)))];

    /// <summary>A full, nonnormal matrix with the same eigenvalues.</summary>
    public static PlainMatrix Disguised<T>(PlainMatrix core)
    {
        PlainMatrix basis = PlainMatrix.WellConditioned<T>(core.Rows, seed: 77);
        return basis.Solve(core * basis);
    }

    /// <summary>Asserts that the two lists are the same but for their order, within a tolerance relative to 1 + each size.</summary>
    public static void ShouldMatch(this IEnumerable<Complex> found, IEnumerable<Complex> expected, double tolerance = 1e-11) =>
        found.ShouldBeBest(expected, _ => 0, expected.Count(), tolerance);

    /// <summary>Asserts that the values found are those of least rank, in order. Of values that tie any will do.</summary>
    public static void ShouldBeBest(this IEnumerable<Complex> found, IEnumerable<Complex> all, Func<Complex, double> rank, int count, double tolerance = 1e-9)
    {
        List<Complex> unused = [.. all];
        double[] ranks = [.. unused.Select(rank).Order()];
        Assert.That(found.Count(), Is.EqualTo(count), "the number of eigenvalues");
        foreach ((int i, Complex value) in found.Index())
        {
            Complex match = unused.MinBy(exact => (exact - value).Magnitude);
            Assert.That((match - value).Magnitude, Is.LessThanOrEqualTo(tolerance * (1 + match.Magnitude)), $"eigenvalue {i} is {value}; the closest left is {match}");
            Assert.That(rank(value), Is.EqualTo(ranks[i]).Within(tolerance * (1 + match.Magnitude)), $"the rank of eigenvalue {i}");
            unused.Remove(match);
        }
    }
}
