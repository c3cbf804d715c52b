using System.Globalization;
using NativeNlep.Separable;

namespace NativeNlep.Properties;

/// <summary>Generated ellipsoids. NLEP_PROBLEMS and NLEP_SEED choose how many, and which.</summary>
public class KnownEllipsoidTests
{
    /// <summary>A problem is costly beside the others, so it counts for so many.</summary>
    private const int Share = 100;

    private static int Problems => Math.Max(Variable("NLEP_PROBLEMS", 1000) / Share, 1);

    internal static int Variable(string name, int otherwise) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int value)
            ? value
            : otherwise;

    /// <summary>Each seed takes one class, since its matrices cost more than all the solves.</summary>
    [Test]
    public void TheModesOfAClassAreThoseOfTheUnseparatedProblem([Values] MembraneEdge edge)
    {
        // The polynomials resolve so many modes of a class to the tolerance.
        const int Resolved = 2;
        int seed = Variable("NLEP_SEED", 1);
        var random = new Random(seed);
        int[] parities = [seed & 1, (seed >> 1) & 1, (seed >> 2) & 1];
        var oracle = new StretchedBall(parities, edge == MembraneEdge.Free);
        for (int problem = 0; problem < Problems; problem++)
        {
            // The modes of a thin shape with a free surface stay smooth, unless they are odd across it.
            bool mayBeThin = edge == MembraneEdge.Free && parities[1] + parities[2] == 0;
            double b = Ratio(random, mayBeThin ? 300 : 1.6);
            double[] axes = [1, b, b * Ratio(random, mayBeThin ? 300 : 1.6)];
            double[] expected = oracle.Squares(axes)[..Resolved];

            int[] places = [0, 1, 2];
            random.Shuffle(places);
            double scale = Math.ScaleB(1, random.Next(-300, 300));
            double[] given = Array.ConvertAll(places, axis => scale * axes[axis]);
            IEnumerable<double> found = EllipsoidalCavity
                .Modes(given[0], given[1], given[2], 100, new() { Edge = edge })
                .Where(mode => Parities(mode).SequenceEqual(places.Select(axis => parities[axis])))
                .Select(mode => Math.Pow(scale * mode.Omega, 2));
            Assert.That(found.Take(Resolved), Is.EqualTo(expected).Within(1e-10 * expected[^1]),
                string.Join(", ", axes));
        }
    }

    /// <summary>
    /// Shrinking one semi-axis by a factor raises each frequency, by at most that factor, for either condition. So a
    /// mode that one of two close shapes missed would show.
    /// </summary>
    [Test]
    public void EachFrequencyMovesNoFasterThanAnAxis([Values] MembraneEdge edge)
    {
        var random = new Random(Variable("NLEP_SEED", 1));
        for (int problem = 0; problem < Problems; problem++)
        {
            double b = Ratio(random, 30), shrunk = 1 - Math.Pow(10, -6 - 10 * random.NextDouble());
            double[] axes = [1, b, b * Ratio(random, 30)];
            random.Shuffle(axes);
            int count = random.Next(1, 600);
            var options = new EllipsoidOptions { Edge = edge, Seed = problem };
            SolveResult<EllipsoidMode> before = EllipsoidalCavity.Modes(axes[0], axes[1], axes[2], count, options);
            SolveResult<EllipsoidMode> after =
                EllipsoidalCavity.Modes(shrunk * axes[0], axes[1], axes[2], count, options);
            Assert.That((before.Count, after.Count, after.Report.Complete), Is.EqualTo((count, count, true)));
            double excess = before.Zip(after).Max(pair =>
                Math.Max(pair.First.Omega - pair.Second.Omega, pair.Second.Omega - pair.First.Omega / shrunk)
                - pair.First.OmegaUncertainty - pair.Second.OmegaUncertainty);
            Assert.That(excess, Is.LessThanOrEqualTo(0), string.Join(", ", axes));
        }
    }

    private static IEnumerable<int> Parities(EllipsoidMode mode) =>
        new[] { mode.ParityX, mode.ParityY, mode.ParityZ }.Select(parity => parity == Parity.Odd ? 1 : 0);

    /// <summary>That of two neighbouring semi-axes: 1, nearly 1, or down to the reciprocal of a limit.</summary>
    private static double Ratio(Random random, double limit) => random.Next(5) switch
    {
        0 => 1,
        1 or 2 => 1 - Math.Pow(10, -1 - 15 * random.NextDouble()),
        _ => Math.Pow(limit, -random.NextDouble()),
    };
}
