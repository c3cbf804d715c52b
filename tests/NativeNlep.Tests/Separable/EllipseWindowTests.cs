using System.Globalization;
using NativeNlep.IO;
using NativeNlep.Separable;

namespace NativeNlep.Tests.Separable;

/// <summary>The modes near a frequency, and single modes by their indices.</summary>
public class EllipseWindowTests
{
    [Test]
    public void HighModesMatchSeriesInManyDigits()
    {
        string[] lines = File.ReadAllLines(DataPaths.Own("ellipse-high-modes.txt"));
        Assert.That(lines, Has.Length.EqualTo(12));
        foreach (string line in lines)
        {
            string[] words = line.Split(' ');
            double Number(int index) => double.Parse(words[index], CultureInfo.InvariantCulture);
            var edge = Enum.Parse<MembraneEdge>(words[1], ignoreCase: true);
            var parity = Enum.Parse<Parity>(words[2], ignoreCase: true);
            EllipticMode mode = EllipticMembrane.Mode(Number(0), 1, parity, (int)Number(3), (int)Number(4), edge);
            Assert.That(mode.Omega, Is.EqualTo(Number(5)).Within(mode.OmegaUncertainty), line);
            Assert.That(mode.OmegaUncertainty, Is.LessThan(1e-14 * mode.Omega), line);
            EllipticMode near =
                EllipticMembrane.ModesNear(Number(0), 1, 1, Number(5), new() { Edge = edge, Parity = parity })[0];
            Assert.That((near.M, near.R), Is.EqualTo((mode.M, mode.R)), line);
        }
    }

    // The zeros are SciPy's, of all orders, as m, r and the zero. Each is there twice.
    [TestCase(MembraneEdge.Fixed, "22 85 300.0008917774557;108 48 299.9989136573823;159 30 300.0035686846886")]
    [TestCase(MembraneEdge.Free, "261 5 299.99519761717625;131 40 299.99507953745757;65 66 300.02022264343464")]
    public void ACircleHasTheZerosOfBesselFunctionsNearest300(MembraneEdge edge, string zeros)
    {
        double[][] expected = [.. zeros.Split(';').Select(zero =>
            Array.ConvertAll(zero.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture)))];
        SolveResult<EllipticMode> modes =
            EllipticMembrane.ModesNear(2, 2, 2 * expected.Length - 1, 150, new() { Edge = edge });
        foreach ((int i, EllipticMode mode) in modes.Index())
        {
            Assert.That((mode.Parity, mode.M, mode.R),
                Is.EqualTo((i % 2 == 0 ? Parity.Even : Parity.Odd, (int)expected[i / 2][0], (int)expected[i / 2][1])));
            Assert.That(2 * mode.Omega, Is.EqualTo(expected[i / 2][2]).Within(1e-12));
        }
    }

    [Test]
    public void TheNearestModesAreThoseOfTheReference([Values(Parity.Even, Parity.Odd)] Parity parity,
        [Values(2, 8, 20, 1.001)] double alpha)
    {
        double[] all = [.. File.ReadLines(DataPaths.Own("ellipse.csv")).Skip(1).Select(line => line.Split(','))
            .Where(fields => fields[0] == alpha.ToString(CultureInfo.InvariantCulture)
                && Enum.Parse<Parity>(fields[2], ignoreCase: true) == parity)
            .Take(40).Select(fields => double.Parse(fields[6], CultureInfo.InvariantCulture))];
        foreach (double target in (double[])[0, all[0] / 2, all[11], (all[18] + 2 * all[19]) / 3])
        {
            SolveResult<EllipticMode> modes =
                EllipticMembrane.ModesNear(alpha, 1, 7, target, new() { Parity = parity });
            Assert.That(modes.Select(mode => mode.Omega),
                Is.EqualTo(all.OrderBy(omega => Math.Abs(omega - target)).Take(7)).Within(1e-11));
            Assert.That((modes.Report.Complete, modes.Report.Certificate), Is.EqualTo((true, Certificate.Index)));
        }
    }

    [Test]
    public void GeneratedWindowsAgreeWithTheLowestModes()
    {
        var random = new Random(Generated.Seed);
        for (int trial = 0; trial < Generated.Count(60); trial++)
        {
            double ratio = (trial % 4) switch
            {
                0 => 1 + Math.Pow(10, -17 * random.NextDouble()),
                1 => Math.Pow(10, 4 * random.NextDouble()),
                _ => 1 + 5 * random.NextDouble(),
            };
            double size = Math.Pow(10, 12 * random.NextDouble() - 6);
            (double alpha, double beta) = random.Next(2) == 0 ? (size * ratio, size) : (size, size * ratio);
            var options = new EllipseOptions
            {
                Edge = (MembraneEdge)random.Next(2),
                Parity = (Parity)random.Next(3),
                Threads = 1
            };
            int count = (int)Math.Pow(100, random.NextDouble());
            int rank = (int)Math.Pow(1000, random.NextDouble()) - 1;
            SolveResult<EllipticMode> lowest = EllipticMembrane.Modes(alpha, beta, rank + count + 1, options);
            double target = lowest[rank].Omega * (trial % 3 == 0 ? 1 : 1 - Math.Pow(random.NextDouble(), 4));
            string name = $"{alpha:R}, {beta:R}, {count}, {target:R}, {options.Edge}, {options.Parity}";

            SolveResult<EllipticMode> near = EllipticMembrane.ModesNear(alpha, beta, count, target, options);
            double[] distances = [.. lowest.Select(mode => Math.Abs(mode.Omega - target)).Order().Take(count)];
            Assert.That(near.Select(mode => Math.Abs(mode.Omega - target)),
                Is.EqualTo(distances).Within(1e-14 * lowest[^1].Omega), name);
            Assert.That(near.Select(mode => (mode.Parity, mode.M, mode.R)).Distinct().Count(), Is.EqualTo(count), name);

            EllipticMode known = lowest[rank];
            EllipticMode one = EllipticMembrane.Mode(alpha, beta, known.Parity, known.M, known.R, options.Edge);
            Assert.That(one.Omega, Is.EqualTo(known.Omega).Within(2 * known.OmegaUncertainty), name);
            Assert.That(one.A, Is.EqualTo(known.A).Within(2 * known.AUncertainty), name);
        }
    }

    [Test]
    public void ATargetFarBelowTheModesOfAThinEllipseGivesTheLowest()
    {
        SolveResult<EllipticMode> modes = EllipticMembrane.ModesNear(1e6, 1, 4, 0.1);
        Assert.That(modes.Select(mode => (mode.Omega - Math.PI / 2) * 1e6),
            Is.EqualTo(new[] { 0.5, 1.5, 2.5, 3.5 }).Within(1e-5));
    }

    [Test]
    public void TheWindowForManyModesNearZeroDoesNotOvershoot([Values] MembraneEdge edge)
    {
        // The density at the target would make it a hundred times too wide, and counting at its end is costly.
        SolveResult<EllipticMode> modes = EllipticMembrane.ModesNear(2, 1, 3000, 0.5, new() { Edge = edge });
        Assert.That((modes.Count, modes.Report.Iterations), Is.EqualTo((3000, 0)));
    }

    [Test]
    public void TheCountsGiveTheRankOfAMode()
    {
        // The reference file has this frequency as the 5,000th of the even modes.
        const double Omega = 141.552820949696;
        var ellipse = new Ellipse(2, 1, MembraneEdge.Fixed);
        int Below(double omega) => new[] { MathieuClass.PiEven, MathieuClass.TwoPiEven }
            .Select(kind => new Staircase(ellipse, kind, 2 * omega, default))
            .SelectMany(stairs => Enumerable.Range(0, stairs.Rows).Select(radial => stairs[radial])).Sum();
        Assert.That((Below(Omega - 1e-10), Below(Omega + 1e-10)), Is.EqualTo((4999, 5000)));
    }

    [Test]
    public void AWindowResumesFromItsCheckpoint()
    {
        using var folder = new TemporaryFolder();
        EllipseOptions options = new EllipseOptions().WithCheckpoint(folder.Path);
        double[] plain = [.. EllipticMembrane.ModesNear(2, 1, 3, 9).Select(mode => mode.Omega)];
        Assert.That(EllipticMembrane.ModesNear(2, 1, 3, 9, options).Select(mode => mode.Omega), Is.EqualTo(plain));
        Assert.That(SavedPieces.Age(folder), Is.Not.Empty);
        Assert.That(EllipticMembrane.ModesNear(2, 1, 3, 9, options).Select(mode => mode.Omega), Is.EqualTo(plain));
        Assert.That(SavedPieces.Rewritten(folder), Is.Empty);
        Assert.That(() => EllipticMembrane.ModesNear(2, 1, 3, 9.5, options), Throws.TypeOf<InvalidDataException>());
        Assert.That(() => EllipticMembrane.Modes(2, 1, 3, options), Throws.TypeOf<InvalidDataException>());
    }

    [Test]
    public void ASearchOfHoursCanBeStopped()
    {
        var options = new EllipseOptions { TimeLimit = TimeSpan.FromSeconds(0.05), AllowPartial = true };
        SolveReport report = EllipticMembrane.ModesNear(2, 1, 5, 1e6, options).Report;
        Assert.That((report.Status, report.Complete), Is.EqualTo((StopReason.TimeLimit, false)));
        Assert.That(() => EllipticMembrane.Mode(2, 1, Parity.Odd, 3, 4, cancellation: new(canceled: true)),
            Throws.TypeOf<OperationCanceledException>());
    }

    [Test]
    public void BadInputNamesItsCause()
    {
        static void Refused(Action call, string cause) =>
            Assert.That(call, Throws.ArgumentException.With.Message.Contains(cause));
        foreach (double target in (double[])[-1, double.NaN, 1e9])
            Refused(() => EllipticMembrane.ModesNear(2, 1, 5, target), "target");
        Refused(() => EllipticMembrane.ModesNear(2, 1, 0, 5), "count");
        Refused(() => EllipticMembrane.ModesNear(2, 1, 5, 5, new() { Points = (20, 20) }), "Collocation");
        Refused(() => EllipticMembrane.Mode(2, 1, Parity.Both, 1, 1), "parity");
        Refused(() => EllipticMembrane.Mode(2, 1, Parity.Odd, 0, 1), "no mode (0, 1)");
        Refused(() => EllipticMembrane.Mode(2, 1, Parity.Even, 1, 0), "no mode (1, 0)");
        Refused(() => EllipticMembrane.Mode(2, 1, Parity.Even, int.MaxValue, 1), "too high");
    }
}
