namespace NativeNlep.Properties;

/// <summary>
/// Strings with fixed ends and lumped masses, on a graded mesh or of layers with a high contrast. They have no closed
/// form, so the lowest values come from bisection on a Sturm sequence in double-double arithmetic.
/// </summary>
internal static class Strings
{
    private const int Listed = 24;

    public static Model Of(Family family, int order, Random random)
    {
        int power = random.Next(2, 5);
        int layer = 1 + order / random.Next(2, 8);
        double contrast = random.PowerOfTwo(10, 30);
        double[] lengths = [.. Enumerable.Range(1, order + 1).Select(cell => Short(
            (family == Family.GradedMesh ? Math.Pow(cell / (order + 1.0), power - 1) : 1) / (order + 1)))];
        double[] springs = [.. lengths.Select((length, cell) =>
            Short(1 / length) * (family == Family.Contrast && cell / layer % 2 == 1 ? contrast : 1))];
        double[] masses = [.. lengths.Zip(lengths.Skip(1), (left, right) => (left + right) / 2)];
        var k = new ExactMatrix(order);
        var m = new ExactMatrix(order);
        for (int i = 0; i < order; i++)
        {
            m.Put(i, i, masses[i]);
            k.Put(i, i, springs[i] + springs[i + 1]);
            if (i == 0)
                continue;
            k.Put(i, i - 1, -springs[i]);
            k.Put(i - 1, i, -springs[i]);
        }
        double[] values = [.. Enumerable.Range(0, Math.Min(order, Listed)).Select(i => Bisect(springs, masses, i))];
        Mode[] modes = Array.ConvertAll(values, kappa =>
            new Mode(new([kappa, 1]) { Error = Model.Epsilon * kappa }, 1, () => Shape(springs, masses, kappa)));
        return new([k, m], modes) { Unlisted = order > Listed ? values[^1] : double.PositiveInfinity };
    }

    /// <summary>Rounds to eight bits, so that the sum of two neighbours is exact.</summary>
    private static double Short(double x) =>
        Math.ScaleB(Math.Round(Math.ScaleB(x, 7 - Math.ILogB(x))), Math.ILogB(x) - 7);

    /// <summary>Positive numbers are ordered as their bits, so this ends between two neighbours.</summary>
    private static double Bisect(double[] springs, double[] masses, int index)
    {
        long low = BitConverter.DoubleToInt64Bits(1e-3);
        long high = BitConverter.DoubleToInt64Bits(1e40);
        while (high - low > 1)
        {
            long middle = low + (high - low) / 2;
            if (Pivots(springs, masses, BitConverter.Int64BitsToDouble(middle)).Count(pivot => pivot < 0) > index)
                high = middle;
            else
                low = middle;
        }
        return BitConverter.Int64BitsToDouble(low);
    }

    /// <summary>The pivots of K − κM. Each is the next spring plus the stiffness of all that lies before it.</summary>
    private static IEnumerable<double> Pivots(double[] springs, double[] masses, double kappa)
    {
        var before = new Wide(springs[0], 0);
        for (int i = 0; i < masses.Length; i++)
        {
            var spring = new Wide(springs[i + 1], 0);
            before += new Wide(-kappa, 0) * new Wide(masses[i], 0);
            Wide pivot = before + spring;
            if (pivot.High == 0)
                pivot = new(Model.Epsilon * Model.Epsilon * spring.High, 0);
            yield return pivot.High;
            before = before * spring / pivot;
        }
    }

    /// <summary>By inverse iteration.</summary>
    private static (double[], double[]) Shape(double[] springs, double[] masses, double kappa)
    {
        double[] pivots = [.. Pivots(springs, masses, kappa * (1 + 1e-7))];
        double[] x = [.. masses.Select((_, i) => 1 + Math.Sin(i))];
        for (int step = 0; step < 3; step++)
        {
            for (int i = 0; i < x.Length; i++)
                x[i] = masses[i] * x[i] + (i > 0 ? springs[i] * x[i - 1] / pivots[i - 1] : 0);
            for (int i = x.Length - 1; i >= 0; i--)
                x[i] = (x[i] + (i + 1 < x.Length ? springs[i + 1] * x[i + 1] : 0)) / pivots[i];
        }
        double norm = Math.Sqrt(x.Zip(masses, (entry, mass) => mass * entry * entry).Sum());
        double[] shape = Array.ConvertAll(x, entry => Math.Abs(entry) / norm);
        return (shape, shape);
    }

    private readonly record struct Wide(double High, double Low)
    {
        public static Wide operator +(Wide a, Wide b)
        {
            Wide sum = Sum(a.High, b.High);
            return Sum(sum.High, sum.Low + a.Low + b.Low);
        }

        public static Wide operator *(Wide a, Wide b)
        {
            double product = a.High * b.High;
            return Sum(product, Math.FusedMultiplyAdd(a.High, b.High, -product) + a.High * b.Low + a.Low * b.High);
        }

        public static Wide operator /(Wide a, Wide b)
        {
            double quotient = a.High / b.High;
            return Sum(quotient, (a + b * new Wide(-quotient, 0)).High / b.High);
        }

        private static Wide Sum(double a, double b)
        {
            double sum = a + b;
            double part = sum - a;
            return new(sum, a - (sum - part) + (b - part));
        }
    }
}
