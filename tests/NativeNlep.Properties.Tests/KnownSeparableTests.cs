using NativeNlep.Separable;
using NativeNlep.Testing;
using static NativeNlep.Separable.BoundaryCondition;

namespace NativeNlep.Properties;

/// <summary>
/// Generated separable problems with singular and periodic ends. NLEP_PROBLEMS and NLEP_SEED choose them.
/// </summary>
public class KnownSeparableTests
{
    /// <summary>A problem is costly beside the others, so it counts for so many.</summary>
    private const int Share = 100;

    private const int KnownValues = 24;

    private static int Problems => Math.Max(KnownEllipsoidTests.Variable("NLEP_PROBLEMS", 1000) / Share, 1);

    private static int Seed => KnownEllipsoidTests.Variable("NLEP_SEED", 1);

    /// <summary>
    /// Each equation holds one combination θᵢ of the parameters, and the last parameter is Σ cᵢθᵢ with cᵢ > 0.
    /// </summary>
    [Test]
    public void ClassicalEquationsWithMixedParameters() => Survey(random =>
    {
        int k = random.Next(2, 4);
        var equations = new SeparatedEquation[k];
        IEnumerable<double> sums = [0];
        double[] shares = [.. Enumerable.Range(0, k).Select(_ => 0.5 + random.NextDouble())];
        for (int i = 0; i < k; i++)
        {
            // θᵢ = λᵢ + aᵢλₖ for all equations but the last, which makes up the sum.
            (SeparatedEquation equation, double[] values) = Classical(random);
            double[] row = i < k - 1
                ? [.. Enumerable.Range(0, k).Select(j => j == i ? 1 : j == k - 1 ? 0.1 : 0)]
                : [.. shares[..^1].Select(share => -share / shares[^1]), (1 - 0.1 * shares[..^1].Sum()) / shares[^1]];
            Func<double, double>[] weights =
                [.. row.Select(entry => (Func<double, double>)(x => entry * equation.S(x)))];
            equations[i] = Disguised(equation with { S = weights[0], T = weights[1], Further = weights[2..] }, random);
            sums = [.. sums.SelectMany(sum => values.Select(value => sum + shares[i] * value))];
        }
        return (new(equations), [.. sums]);
    });

    /// <summary>The order of Bessel's equation is an eigenvalue of the angle.</summary>
    [Test]
    public void SectorsOfAnyAngle() => Survey(random =>
    {
        double angle = random.Next(3) == 0 ? random.Next(1, 13) * Math.PI / 6 : 0.3 + 6 * random.NextDouble();
        int fixedWalls = random.Next(3);
        bool hasFixedRim = random.Next(2) == 0;
        var walls = new SeparatedEquation(0, angle)
        {
            S = _ => -1,
            T = _ => 0,
            Left = fixedWalls > 0 ? Dirichlet : Neumann,
            Right = fixedWalls > 1 ? Dirichlet : Neumann,
        };
        var radius = new SeparatedEquation(0, 1)
        {
            Q = r => 1 / r,
            S = r => 1 / (r * r),
            T = _ => -1,
            Left = Bounded,
            Right = hasFixedRim ? Dirichlet : Neumann,
        };
        double limit = 14 + 60 / angle;
        IEnumerable<double> zeros = Enumerable.Range(0, (int)(limit * angle / Math.PI) + 1)
            .SelectMany(j => Bessel.Zeros((j + 0.5 * fixedWalls) * Math.PI / angle, limit, hasFixedRim ? null : 0));
        return (new(Disguised(walls, random), Disguised(radius, random)),
            [.. zeros.Select(zero => zero * zero), .. fixedWalls == 0 && !hasFixedRim ? [0] : Array.Empty<double>()]);
    });

    /// <summary>A strip of layers, each with its own speed and potential, and some very thin.</summary>
    [Test]
    public void LayersOfAnyThickness() => Survey(random =>
    {
        (double Width, double Weight, double Potential)[] layers =
        [
            .. Enumerable.Range(0, random.Next(2, 6)).Select(_ =>
                (Math.Pow(100, -random.NextDouble()), 0.2 + 5 * random.NextDouble(), 30 * random.NextDouble())),
        ];
        double[] ends = [.. layers.Select((_, i) => layers[..(i + 1)].Sum(layer => layer.Width))];
        bool isFixed = random.Next(2) == 0;
        double side = ends[^1] * (0.5 + random.NextDouble());
        var across = new SeparatedEquation(0, ends[^1])
        {
            R = x => -layers[Layer(x)].Potential,
            S = _ => 1,
            T = x => -layers[Layer(x)].Weight,
            Left = isFixed ? Dirichlet : Neumann,
        };
        return (new(new(0, side) { S = _ => -1, T = _ => 0 }, Disguised(across, random)),
            [.. Enumerable.Range(1, KnownValues).SelectMany(m => Enumerable.Range(0, KnownValues)
                .Select(zeros => Mode(Math.Pow(m * Math.PI / side, 2), zeros)))]);

        int Layer(double x) => ends[..^1].Count(end => end < x);

        double Mode(double lambda, int zeros)
        {
            double low = 0, high = 1e12;
            for (int step = 0; step < 100; step++)
            {
                double mu = (low + high) / 2;
                (low, high) = Zeros(lambda, mu) > zeros ? (low, mu) : (mu, high);
            }
            return low;
        }

        // Each layer carries u and u′ on in closed form.
        double Zeros(double lambda, double mu)
        {
            double u = isFixed ? 0 : 1, slope = 1 - u, zeros = 0;
            foreach ((double width, double weight, double potential) in layers)
            {
                double square = mu * weight - potential - lambda, k = Math.Sqrt(Math.Abs(square));
                if (square > 0)
                {
                    double phase = Math.Atan2(k * u, slope), next = phase + k * width;
                    zeros += Math.Floor(next / Math.PI) - Math.Floor(phase / Math.PI);
                    (u, slope) = (Math.Sin(next), k * Math.Cos(next));
                }
                else
                {
                    double tanh = Math.Tanh(k * width), next = u + slope * tanh / k;
                    zeros += u * next < 0 ? 1 : 0;
                    (u, slope) = (next, slope + k * tanh * u);
                }
            }
            return zeros;
        }
    });

    /// <summary>Every answer must be complete, and each value within ten times its error of a true one.</summary>
    private static void Survey(Func<Random, (SeparableProblem Problem, double[] Values)> draw)
    {
        List<string> faults = [];
        for (int number = 0; number < Problems; number++)
        {
            var random = new Random(unchecked(1_000_003 * Seed + number));
            (SeparableProblem problem, double[] values) = draw(random);
            Array.Sort(values);
            int count = random.Next(1, 9);
            double target = random.Next(2) == 0 ? 0 : values[random.Next(8)] + random.NextDouble();
            SolveResult<SeparableEigenpair> found = problem.Solve(count, target, new() { AllowPartial = true });
            double[] nearest = [.. values.OrderBy(value => Math.Abs(value - target)).Take(count).Order()];
            bool isRight = found.OrderBy(pair => pair.Values[^1].Real).Zip(nearest).All(both =>
                Complex.Abs(both.First.Values[^1] - both.Second) <= 10 * both.First.Errors[^1] + 1e-14 * values[count]);
            if (!(isRight && found.Count == count && found.Report.Complete))
                faults.Add($"problem {number}: {found.Report.Status}, {found.Count} of {count}, right: {isRight}");
        }
        Assert.That(faults, Is.Empty);
    }

    /// <summary>An equation whose S is that of one parameter θ, and the lowest θ.</summary>
    private static (SeparatedEquation Equation, double[] Values) Classical(Random random)
    {
        double a = Order(), b = Order();
        var plain = new SeparatedEquation(0, Math.PI) { S = _ => -1, T = _ => 0 };
        SeparatedEquation bounded = plain with { Left = Bounded, Right = Bounded };
        return random.Next(5) switch
        {
            // Jacobi's polynomials, whose weight has exponents down to −½.
            0 => (bounded with { Start = -1, End = 1, P = x => 1 - x * x, Q = x => b - a - (a + b + 1) * x },
                Each(n => n * (n + a + b))),

            // The well of Pöschl and Teller, for which the powers at the ends are a + 1.25 and b + 1.25.
            1 => (bounded with { R = x => -Barrier(a, Math.Sin(x / 2)) - Barrier(b, Math.Cos(x / 2)) },
                Each(n => Math.Pow(n + (a + b + 2.5) / 2, 2))),
            2 => (bounded with { Q = r => 1 / r, R = r => -a * a / (r * r), Right = Dirichlet },
                [.. Bessel.Zeros(a, 80).Select(zero => Math.Pow(zero / Math.PI, 2))]),
            3 => (plain with { Left = Periodic, Right = Periodic }, Each(n => Math.Pow(2 * ((n + 1) / 2), 2))),
            _ => (plain with { Q = _ => a }, Each(n => (n + 1) * (n + 1) + a * a / 4)),
        };

        double Order() => random.Next(3) == 0 ? random.Next(5) / 2.0 : 4 * random.NextDouble();

        static double Barrier(double a, double sine) => (a + 1.25) * (a + 0.25) / (4 * sine * sine);

        static double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, KnownValues).Select(value)];
    }

    /// <summary>Moves, stretches and perhaps mirrors the interval, and multiplies the equation by a function.</summary>
    private static SeparatedEquation Disguised(SeparatedEquation equation, Random random)
    {
        double scale = Math.Pow(10, random.Next(-6, 7)) * (2 * random.Next(2) - 1);
        double factor = Math.Pow(-7.3, random.Next(-9, 10));
        double shift = random.Next(2) * 4 * (random.NextDouble() - 0.5) * scale, rate = random.NextDouble();
        double first = shift + scale * equation.Start, second = shift + scale * equation.End;
        return new(Math.Min(first, second), Math.Max(first, second))
        {
            P = Moved(equation.P, scale * scale),
            Q = Moved(equation.Q, scale),
            R = Moved(equation.R, 1),
            S = Moved(equation.S, 1),
            T = Moved(equation.T, 1),
            Further = [.. equation.Further.Select(weight => Moved(weight, 1))],
            Left = scale > 0 ? equation.Left : equation.Right,
            Right = scale > 0 ? equation.Right : equation.Left,
        };

        Func<double, double> Moved(Func<double, double> coefficient, double unit) =>
            x => factor * unit * Math.Exp(rate * (x - shift) / scale) * coefficient((x - shift) / scale);
    }
}
