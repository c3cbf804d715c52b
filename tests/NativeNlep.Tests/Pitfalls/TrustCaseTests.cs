using System.Globalization;
using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Nonlinear;
using static NativeNlep.Tests.Pitfalls.Cases;

namespace NativeNlep.Tests.Pitfalls;

/// <summary>Ordinary inputs on which a normwise residual passes wrong values, or right ones are thrown away.</summary>
public class TrustCaseTests
{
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
