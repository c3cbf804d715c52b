using System.Globalization;
using NativeNlep.Approximation;
using NativeNlep.Cli;
using NativeNlep.IO;
using NativeNlep.Nonlinear;

namespace NativeNlep.Tests.Pitfalls;

/// <summary>Ordinary inputs on which a normwise residual passes wrong values, or right ones are thrown away.</summary>
public class TrustCaseTests
{
    private const double Epsilon = 1.0 / (1L << 52);

    // The relative error of a closed form, or of a simple root by Newton's method: a few roundings.
    private const double FewRoundings = 6 * Epsilon;

    // Mixing rounds an entry up to 8 times, by ε/2 of terms that sum to at most 160 times z T′(z).
    private const double MixingError = 640 * Epsilon;

    private const string Quadratic = "A0 + z*A1 + z^2*A2";

    // The NLEVP values are roots of the determinants of the stored matrices, found with 60 digits.
    private static readonly Complex[] Intersection =
    [
        24.768517498935587, 24.768517681961658,
        new(-558181900.1711664, 1628030399.0910602), new(-558181900.1711664, -1628030399.0910602),
    ];

    [Test]
    public void PenaltyMembrane()
    {
        SplitProblem problem = Parse("K - z*I", ("K", Grid(62, 62, scale: 1, penalty: 1e20)));
        Check(problem.Solve(10), [.. GridValues(60).Take(10)], 1e-8, FewRoundings);
    }

    [Test]
    public void PenaltyString()
    {
        const double Scale = 2001 * 2001, Penalty = 1e20;
        SplitProblem problem = Parse("K - z*I", ("K", Grid(2002, 1, Scale, Penalty)));
        Complex[] expected =
            [.. LineValues(2000).Select(value => Scale * value).OrderBy(z => Math.Abs(z - 1e4)).Take(5)];

        // The ends are not quite fixed, which lowers a value by less than their share Scale / Penalty.
        Check(problem.Solve(5, 1e4), expected, 1e-7, FewRoundings + Scale / Penalty);
    }

    [Test]
    public void GradedMesh()
    {
        double[] nodes = [.. Enumerable.Range(0, 3002).Select(i => i / 3001.0).Select(t => t * t * (t * t))];
        double[] h = [.. nodes.Zip(nodes.Skip(1), (left, right) => right - left)];
        static Matrix Tridiagonal(Func<int, double> diagonal, Func<int, double> beside)
        {
            double[] off = [.. Enumerable.Range(1, 2999).Select(beside)];
            return Matrix.Tridiagonal<double>(off, [.. Enumerable.Range(0, 3000).Select(diagonal)], off);
        }
        SplitProblem problem = Parse("K - z*M",
            ("K", Tridiagonal(i => 1 / h[i] + 1 / h[i + 1], i => -1 / h[i])),
            ("M", Tridiagonal(i => (h[i] + h[i + 1]) / 3, i => h[i] / 6)));
        Complex[] expected = [.. File.ReadLines(DataPaths.Own("graded-string.txt"))
            .Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
        Check(problem.Solve(Region.Interval(0, 25210)), expected, 1e-7, Epsilon);
    }

    [Test]
    public void TwelveDecades()
    {
        double[] values = [.. Enumerable.Range(0, 2000).Select(i => Math.Pow(10, -6 + 12 * i / 1999.0))];
        Complex[] expected = [.. values.Where(value => value is > 0.00087 and < 0.00115)];
        Check(Hidden(values, decades: 0).Solve(Region.Interval(0.00087, 0.00115)), expected, 1e-6, MixingError);
    }

    [Test]
    public void UnlikeUnits()
    {
        SplitProblem problem = Hidden([.. Enumerable.Range(1, 2000)], decades: 6);
        Check(problem.Solve(3, 667.3), [666, 667, 668], 1e-7, MixingError);
    }

    [Test]
    public void RootOnTheEdge()
    {
        IEnumerable<double> roots = Enumerable.Range(1, 15)
            .Select(k => Bisect(z => Math.Cos(z) - 1 / Math.Cosh(z), k * Math.PI, (k + 1) * Math.PI));
        SolveResult<Eigenpair> result = Parse("cos(z)*cosh(z) - 1").Solve(Region.Interval(0, 50));
        Check(result, [0, 0, 0, 0, .. roots], 1e-8, FewRoundings, atZero: 1e-3);
    }

    [Test]
    public void LowerTriangular()
    {
        var a = (Matrix<double>)MatrixFile.Read(DataPaths.Own("lower-triangular.txt")).Values.Single();
        Complex[] diagonal = [.. Enumerable.Range(0, a.Rows).Select(i => a[i, i])];
        Check(Parse("A - z*I", ("A", a)).SolveAll(), diagonal, 1e-8, 0, atZero: 1e-9);
    }

    [Test]
    public void SquaredFactor() => Check(Parse("(z-1)^2").SolveAll(), [1, 1], 1e-6, 0);

    [Test]
    public void RepeatedFactors() =>
        Check(Parse("(z-2)^2*(z-1)^5").Solve(Region.Disk(0, 2.5)), [1, 1, 1, 1, 1, 2, 2], 1e-2, 0);

    [Test]
    public void WaterWave()
    {
        double root = Bisect(k => 9.81 * k * Math.Tanh(10 * k) - 1, 0.01, 1);
        Check(Parse("9.81*z*tanh(10*z) - 1").Solve(Region.Interval(0, 100)), [root], 1e-8, FewRoundings);
    }

    [Test]
    public void DampedMembrane()
    {
        SplitProblem problem = Parse("K + z*D + z^2*M",
            ("K", Grid(64, 64, scale: 65 * 65, penalty: null)),
            ("D", Matrix.Diagonal<double>([.. Enumerable.Repeat(0.1, 4096)])),
            ("M", Matrix.Identity<double>(4096)));
        Complex[] upper =
            [.. GridValues(64).Take(3).Select(value => new Complex(-0.05, Math.Sqrt(65 * 65 * value - 0.0025)))];
        Check(problem.Solve(6, 1), [.. upper, .. upper.Select(Complex.Conjugate)], 1e-8, FewRoundings);
    }

    [Test]
    public void IntersectionAll() => Check(Nlevp("intersection", Quadratic).SolveAll(), Intersection, 1e-6, Epsilon);

    [Test]
    public void IntersectionCount() => Check(Nlevp("intersection", Quadratic).Solve(4), Intersection, 1e-6, Epsilon);

    [Test]
    public void MirrorAll()
    {
        Complex[] half =
        [
            3.0000000000000084, 5.357152198295525, 5.487614065506691, 5.519429115674069, 5.695867711063343,
            5.9119616092122556, new(0, 8.056843585959008),
            new(0.4893191667607539, 5.770260378189394), new(0.4893191667607539, -5.770260378189394),
        ];
        SolveResult<Eigenpair> result = Nlevp("mirror", Quadratic + " + z^3*A3 + z^4*A4").SolveAll();
        Check(result, [.. new Complex[9], .. half, .. half.Select(Complex.Negate)], 1e-8, Epsilon, atZero: 1e-7);
    }

    [Test]
    public void Qep3Disk()
    {
        SolveResult<Eigenpair> result = Nlevp("qep3", Quadratic).Solve(Region.Disk(0, 4));
        Check(result, [0, 1.0536712169439966e-08, 1, 2, 3], 1e-8, Epsilon, atZero: 1e-9);
    }

    [Test]
    public void BucklingPlateDisk()
    {
        SplitProblem problem = Nlevp("buckling_plate",
            "A0 + z*(1 - 2*z/tan(2*z))/(tan(z) - z)*A1 + z*(2*z - sin(2*z))/(sin(2*z)*(tan(z) - z))*A2");
        Complex[] expected = [-2.455755271441473, 2.455755271441473, -3.697609724420067, 3.697609724420067];
        Check(problem.Solve(Region.Disk(0, 5)), expected, 1e-8, Epsilon);
    }

    /// <summary>Pairs the values off, closest first, and holds each to the tolerance and its uncertainty.</summary>
    /// <param name="result">What was found.</param>
    /// <param name="expected">The reference.</param>
    /// <param name="tolerance">The relative error allowed.</param>
    /// <param name="referenceError">A bound on the relative error of the reference.</param>
    /// <param name="atZero">The absolute error allowed, where that is more than the tolerance gives near zero.</param>
    private static void Check(
        SolveResult<Eigenpair> result, Complex[] expected, double tolerance, double referenceError, double atZero = 0)
    {
        Assert.That(result.Report.Status, Is.EqualTo(StopReason.Converged));
        Assert.That(result.Select(pair => pair.Value).ToArray(), Has.Length.EqualTo(expected.Length));
        List<Eigenpair> left = [.. result];
        List<Complex> due = [.. expected];
        using var all = Assert.EnterMultipleScope();
        while (due.Count > 0)
        {
            (int index, Complex value, double error) = left
                .SelectMany((pair, i) => due.Select(z => (Index: i, Value: z, Error: (pair.Value - z).Magnitude)))
                .MinBy(match => match.Error);
            double uncertainty = left[index].Uncertainty;
            double allowed = Math.Max(tolerance * value.Magnitude, value.Magnitude < 1e-6 ? atZero : 0);
            string what = $"{left[index].Value} ± {uncertainty:G2} for {value}";
            Assert.That(error, Is.LessThanOrEqualTo(allowed), what);
            Assert.That(error, Is.LessThanOrEqualTo(10 * uncertainty + referenceError * value.Magnitude), what);

            // A value that occurs m times may be defective, and is then as uncertain as an m-th root of rounding.
            int copies = expected.Count(z => z == value);
            double defective = 100 * Math.Pow(Epsilon, 1.0 / copies) * expected.Max(Complex.Abs);
            Assert.That(uncertainty, Is.LessThanOrEqualTo(Math.Max(10 * allowed, copies > 1 ? defective : 0)), what);
            left.RemoveAt(index);
            due.Remove(value);
        }
    }

    private static SplitProblem Parse(string formula, params (string Name, Matrix Matrix)[] matrices)
    {
        if (matrices.Length == 0)
            return FormulaParser.Parse(formula, new([]));
        using var folder = new TemporaryFolder();
        MatrixFile.Write(folder["problem.mat"], matrices);
        return FormulaParser.Parse(formula, new([folder["problem.mat"]]));
    }

    private static SplitProblem Nlevp(string name, string formula) =>
        FormulaParser.Parse(formula, new([DataPaths.Nlevp($"{name}.mat")]));

    /// <summary>The difference Laplacian of a line or a rectangle. A penalty replaces the edge's diagonal.</summary>
    private static Matrix<double> Grid(int width, int height, double scale, double? penalty)
    {
        var entries = new List<(int, int, double)>();
        for (int node = 0; node < width * height; node++)
        {
            (int y, int x) = Math.DivRem(node, width);
            bool onEdge = x == 0 || x == width - 1 || (height > 1 && (y == 0 || y == height - 1));
            entries.Add((node, node, (onEdge ? penalty : null) ?? scale * (height > 1 ? 4 : 2)));
            if (x > 0)
                entries.AddRange((node, node - 1, -scale), (node - 1, node, -scale));
            if (y > 0)
                entries.AddRange((node, node - width, -scale), (node - width, node, -scale));
        }
        return Assemble(width * height, entries);
    }

    private static IEnumerable<double> LineValues(int order) =>
        Enumerable.Range(1, order).Select(k => 4 * Math.Pow(double.SinPi(k / (2.0 * order + 2)), 2));

    private static IEnumerable<double> GridValues(int side) =>
        LineValues(side).SelectMany(a => LineValues(side).Select(b => a + b)).Order();

    /// <summary>A symmetric quadratic with these positive eigenvalues, hidden by rotations and unlike units.</summary>
    private static SplitProblem Hidden(double[] values, int decades)
    {
        var random = new Random(0);
        int n = values.Length;
        double[] Draw(Func<double, double> shape) => Array.ConvertAll(values, _ => shape(random.NextDouble()));
        double[] ratios = Draw(u => 1 + u);
        double[] weights = Draw(u => 0.5 + 1.5 * u);
        double[] units = Draw(u => Math.Pow(10, decades * (2 * u - 1)));
        double[] angles = Draw(u => 2 * Math.PI * u);

        // A layer turns the pairs (i, i + 1) whose i has its parity.
        IEnumerable<(int Row, double Value)> Turned(int row, double value, int layer)
        {
            int first = row % 2 == layer ? row : row - 1;
            if (first < 0 || first + 1 >= n)
                return [(row, value)];
            (double sine, double cosine) = Math.SinCos(angles[first]);
            return [(row, cosine * value), row == first ? (row + 1, -sine * value) : (row - 1, sine * value)];
        }
        Matrix Term(Func<int, double> core) => Assemble(n, [..
            from k in Enumerable.Range(0, n)
            let column = Turned(k, 1, 0).SelectMany(entry => Turned(entry.Row, entry.Value, 1)).ToArray()
            from p in column
            from q in column
            select (p.Row, q.Row, units[p.Row] * p.Value * (units[q.Row] * q.Value) * (weights[k] * core(k)))]);
        return Parse("K + z*C + z^2*M",
            ("K", Term(k => -values[k] * values[k] * ratios[k])),
            ("C", Term(k => values[k] * (ratios[k] - 1))),
            ("M", Term(_ => 1)));
    }

    /// <summary>Sums the entries at each place in their order, so that symmetric input stays symmetric.</summary>
    private static Matrix<double> Assemble(int order, List<(int Row, int Column, double Value)> entries)
    {
        var places = entries.GroupBy(entry => (entry.Row, entry.Column), entry => entry.Value).ToArray();
        return Matrix.FromTriplets<double>(order, order,
            [.. places.Select(place => place.Key.Row)],
            [.. places.Select(place => place.Key.Column)],
            [.. places.Select(place => place.Sum())]);
    }

    private static double Bisect(Func<double, double> f, double low, double high)
    {
        for (double middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2)
        {
            if (f(middle) > 0 == f(low) > 0)
                low = middle;
            else
                high = middle;
        }
        return low;
    }
}
