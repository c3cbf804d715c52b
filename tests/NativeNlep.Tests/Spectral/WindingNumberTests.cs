using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Tests.Spectral;

public class WindingNumberTests
{
    private static Arc Circle(double radius, double angle) =>
        new(t => Complex.FromPolarCoordinates(radius, angle * t), angle * radius);

    private static Func<Complex, Complex> LogProduct(IEnumerable<Complex> zeros) =>
        z => zeros.Aggregate(Complex.Zero, (sum, zero) => sum + Complex.Log(z - zero));

    [Test]
    public void ZerosInsideAreCountedInAnyUnit([Values(1e-100, 1, 1e100)] double unit, [Values(1, 3)] int threads)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            Complex[] upper = new Complex[30];
            for (int i = 0; i < upper.Length; i++)
                upper[i] = Complex.FromPolarCoordinates(2 * unit * random.NextDouble(), Math.PI * random.NextDouble());
            Complex[] zeros = [.. upper, .. upper.Select(Complex.Conjugate), upper[0], Complex.Conjugate(upper[0])];
            int inside = zeros.Count(zero => zero.Magnitude < unit);
            Func<Complex, Complex>[] logs = [.. Enumerable.Repeat(LogProduct(zeros), threads)];

            Assert.That(WindingNumber.Count(logs, [Circle(unit, Math.Tau)], [], default, default), Is.EqualTo(inside));
            Assert.That(
                WindingNumber.Count(logs, [Circle(unit, Math.PI)], [], default, default, isUpperHalf: true),
                Is.EqualTo(inside));
        }
    }

    [Test]
    public void AZeroOnThePathGivesNoCount() =>
        Assert.That(WindingNumber.Count([LogProduct([Complex.ImaginaryOne])], [Circle(1, Math.Tau)], [], default, default), Is.Null);

    /// <summary>The circle passes beside the crowd, through it or around it, and close to simple and double zeros.</summary>
    [Test]
    public void ACrowdAtTheOriginHidesNoZero([Values(0, 1e-3, 0.1)] double spread, [Values(0.5, 1.0, 1.2, 3.0)] double centre)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            Complex Around(double radius) => Complex.FromPolarCoordinates(radius, Math.Tau * random.NextDouble());
            Complex[] beside = [.. Enumerable.Range(0, 4).Select(_ => centre + Around(1 + 0.02 * (random.NextDouble() - 0.5)))];
            Complex[] zeros = [.. Enumerable.Range(0, 300).Select(_ => -0.01 + Around(spread * random.NextDouble())), .. beside, beside[0]];
            var circle = new Arc(t => centre + Complex.FromPolarCoordinates(1, Math.Tau * t), Math.Tau);
            Assert.That(WindingNumber.Count([LogProduct(zeros)], [circle], [], default, default),
                Is.EqualTo(zeros.Count(z => (z - centre).Magnitude < 1)), $"seed {seed}");
        }
    }

    [Test]
    public void ACrowdAtTheOriginTakesFewMoreEvaluationsThanOneZero()
    {
        static int Evaluations(int order)
        {
            int evaluations = 0;
            Complex Log(Complex z)
            {
                evaluations++;
                return order * Complex.Log(z);
            }
            var circle = new Arc(t => 1.25 + Complex.FromPolarCoordinates(1, Math.Tau * t), Math.Tau);
            Assert.That(WindingNumber.Count([Log], [circle], [], default, default), Is.Zero);
            return evaluations;
        }
        Assert.That(Evaluations(5000), Is.LessThan(2 * Evaluations(1)));
    }

    [Test]
    public void CopiesOfARootAreCountedThroughNoise([Values(2.2e-14, 1e-8)] double radius, [Values(0, 1, 4)] int more)
    {
        Complex root = new(3, -4);
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            int evaluations = 0;
            Complex Log(Complex z)
            {
                evaluations++;
                Complex noise = Complex.FromPolarCoordinates(WindingNumber.NoiseAroundRoot, Math.Tau * random.NextDouble());
                return (1 + more) * Complex.Log(z - root) + noise;
            }

            int? count = WindingNumber.CountAround(Log, root, radius * root.Magnitude, [(root, 1)], default);

            Assert.That(count, Is.EqualTo(more));
            Assert.That(evaluations, Is.LessThan(25 + 10 * more));
        }
    }

    [Test]
    public void ThePoleOrderLeavesOutKnownPoints() =>
        Assert.That(WindingNumber.PoleOrder(z => z - 3 * Complex.Log(z - 2), [(2, -1)], 2, 1e-6), Is.EqualTo(2));
}
