using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Tests.Cli;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Meshes;
using static NativeNlep.Tests.Pitfalls.Cases;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>Symmetric and Hermitian definite pencils, with no method named.</summary>
public class DefinitePencilTests
{
    private const double AssemblyError = 1e-12;

    private static readonly (Matrix<double> K, Matrix<double> M) Fixed = Square(24, Edge.Removed);
    private static readonly double[] Values = SquareValues(24);

    [TestCase(200, 0, 0)]
    [TestCase(529, 0, 0)]
    [TestCase(130, 5000, 0)]
    [TestCase(7, 3000, 1e5)]
    [TestCase(5, 1e7, 0)]
    public void ManyModesAndFarOnesTakeFurtherShifts(int count, double real, double imaginary)
    {
        SolveResult<Eigenpair> result = (Fixed.K - Z * Fixed.M).Solve(count, new(real, imaginary));
        ShouldBeConfirmed(result, [.. Values.OrderBy(value => Math.Abs(value - real)).Take(count)], Fixed.M);
    }

    [Test]
    public void AnIntervalHoldsItsEnds() =>
        ShouldBeConfirmed((Fixed.K - Z * Fixed.M).Solve(Region.Interval(Values[4], Values[40])), [.. Values[4..41]],
            Fixed.M);

    [Test]
    public void AnyWayToWriteThePencilIsRecognised()
    {
        SolveResult<Eigenpair> result = ((Z - 3) * Fixed.M - 2 * Fixed.K).Solve(6);
        ShouldBeConfirmed(result, [.. Values[..6].Select(value => 2 * value + 3)], Fixed.M);
    }

    [Test]
    public void ASquareGivesBothRoots([Values(1, -1)] int sign)
    {
        Complex unit = sign > 0 ? 1 : Complex.ImaginaryOne;
        SolveResult<Eigenpair> result = (Fixed.K - sign * Z * Z * Fixed.M).Solve(12);
        Check(result, [.. Values[..6].SelectMany(value => new[] { unit * Math.Sqrt(value), -unit * Math.Sqrt(value) })],
            1e-10, AssemblyError);
        Assert.That((result.Report.Method, result.Report.Complete), Is.EqualTo(("lanczos", true)));

        result = (Fixed.K - sign * Z * Z * Fixed.M).Solve(5, 30 * unit);
        ShouldBeConfirmed(result, [.. Values.Select(Math.Sqrt).OrderBy(root =>
            Math.Abs(root - 30)).Take(5).Select(root => unit * root)], Fixed.M);
    }

    [Test]
    public void ARigidModeIsADoubleRootOfASquare()
    {
        (Matrix<double> k, Matrix<double> m) = Square(16, Edge.Free);
        double root = Math.Sqrt(SquareValues(16, isFree: true)[1]);
        SolveResult<Eigenpair> result = (k - Z * Z * m).Solve(6);
        Check(result, [0, 0, root, root, -root, -root], 1e-10, AssemblyError, atZero: 1e-5);
        Assert.That(result.Report.Complete);
    }

    /// <summary>
    /// Every second node of a chain has no mass, so that its two springs act as one of half the stiffness.
    /// </summary>
    [Test]
    public void AMassMayBeSemidefinite()
    {
        Matrix<double> m = Matrix.Diagonal<double>([.. Enumerable.Range(0, 601).Select(i => i % 2)]);
        SolveResult<Eigenpair> result = (Grid(601, 1, scale: 2, penalty: null) - Z * m).Solve(40, 1);
        ShouldBeConfirmed(result, [.. LineValues(300).OrderBy(value => Math.Abs(value - 1)).Take(40)], m);
        Assert.That(result.Max(pair => pair.Residual), Is.LessThan(1e-10));
    }

    /// <summary>K − z (K − 500 M) has the eigenvalues λ / (λ − 500), on both sides of 0.</summary>
    [Test]
    public void ABucklingProblemHasAnIndefiniteMass()
    {
        SolveResult<Eigenpair> result = (Fixed.K - Z * (Fixed.K - 500 * Fixed.M)).Solve(25, 0.1);
        ShouldBeConfirmed(result,
            [.. Values.Select(value => value / (value - 500)).OrderBy(z => Math.Abs(z - 0.1)).Take(25)], Fixed.K);
    }

    /// <summary>A ring with a phase on each link has the eigenvalues 2 − 2 cos(2πk/n + φ).</summary>
    [Test]
    public void AHermitianPencilHasRealValues()
    {
        const int Order = 300;
        int[] nodes = [.. Enumerable.Range(0, Order)], next = [.. nodes.Select(i => (i + 1) % Order)];
        Complex link = -Complex.FromPolarCoordinates(1, 0.3);
        Matrix<Complex> ring =
            Matrix.FromTriplets<Complex>(Order, Order, [.. nodes, .. nodes, .. next], [.. nodes, .. next, .. nodes],
            [.. nodes.Select(_ => 2), .. nodes.Select(_ => link), .. nodes.Select(_ => Complex.Conjugate(link))]);
        IEnumerable<double> values = nodes.Select(k => 2 - 2 * Math.Cos(Math.Tau * k / Order + 0.3));
        SolveResult<Eigenpair> result = new MatrixPencil<Complex>(ring).Solve(9, 1);
        ShouldBeConfirmed(result, [.. values.OrderBy(value => Math.Abs(value - 1)).Take(9)],
            Matrix.Identity<double>(Order));
        Assert.That(result.Select(pair => pair.Value.Imaginary), Is.All.Zero);
    }

    [Test]
    public void SymmetryToRoundingIsSymmetry()
    {
        SparseMatrix<double> k = Fixed.K.ToSparse();
        Matrix<double> rounded = Matrix.FromCsc<double>(k.Rows, k.Columns, k.Starts, k.RowIndices,
            [.. k.Values.ToArray().Select((entry, i) => i % 5 == 0 ? Math.BitIncrement(entry) : entry)]);
        ShouldBeConfirmed(new MatrixPencil<double>(rounded, Fixed.M).Solve(8), [.. Values[..8]], Fixed.M);
    }

    [Test]
    public void CopiesAreFoundWithoutACount()
    {
        Matrix<double> a = Matrix.Diagonal<double>([.. Enumerable.Range(0, 400).Select(i => 1 + i / 7)]);
        SolveResult<Eigenpair> result =
            new MatrixPencil<double>(a).Solve(15, options: new() { Confirm = Confirmation.Never });
        Check(result, [.. Enumerable.Range(0, 15).Select(i => 1 + i / 7)], 1e-10, 0);
        Assert.That(result.Report.Complete, Is.False);
    }

    [Test]
    public void APencilAndItsFormulaRunTheSameCode([Values] Confirmation confirm, [Values] bool isSymmetric)
    {
        SplitProblem formula = isSymmetric ? Fixed.K - Z * Fixed.M : Hidden([.. Enumerable.Range(1, 300)]);
        var pencil = new MatrixPencil<double>((Matrix<double>)formula.Terms[0].Matrix,
            (Matrix<double>)formula.Terms[1].Matrix);
        SolveResult<Eigenpair> one = pencil.Solve(5, 40.3, new() { Confirm = confirm, Threads = 1 });
        SolveResult<Eigenpair> other = formula.Solve(5, 40.3, new() { Confirm = confirm, Threads = 1 });
        Assert.That(one.Report, Is.EqualTo(other.Report));
        Assert.That(one.Select(pair => pair.Value), Is.EqualTo(other.Select(pair => pair.Value)));
        Assert.That(one.Report.Complete, Is.EqualTo(confirm != Confirmation.Never));
    }

    [Test]
    public void NormalModesAreOrthonormalInTheMass()
    {
        NormalModes modes = NormalModes.Find(Fixed.K, Fixed.M, 11);
        Assert.That(modes.Values, Is.EqualTo(Values[..11]).Within(1e-10).Percent);
        Assert.That(modes.Uncertainties, Is.All.InRange(1e-16, 1e-9));
        Assert.That(modes.Report.Certificate, Is.EqualTo(Certificate.Inertia));
        ShouldBeOrthonormal([.. modes.Shapes]);
    }

    [TestCase("K - z*M", "6", 6)]
    [TestCase("z^2*M - K", "6 --target 8.2", 6)]
    public void TheToolSavesRealModes(string formula, string request, int count)
    {
        using var folder = new TemporaryFolder();
        MatrixFile.Write(folder["in.mat"], [("K", Fixed.K), ("M", Fixed.M)]);
        var run = ToolTests.Run(["solve", formula, "--data", folder["in.mat"], "--mass-normalize", "--out",
            folder["out.mat"], "--count", .. request.Split()]);
        Assert.That(run.Status, Is.Zero);
        var x = (Matrix<double>)MatrixFile.Read(folder["out.mat"])["x"];
        ShouldBeOrthonormal([.. Enumerable.Range(0, count).Select(j =>
            Enumerable.Range(0, x.Rows).Select(i => x[i, j]).ToArray())]);
    }

    /// <summary>A few of a cluster, of which the search finds some and not the nearest, and no count can pass between them.</summary>
    [Test]
    public void TheUncertaintiesCoverWhatTiesWithTheLast([Values(1e-14, 1e-13, 1e-12, 1e-11)] double spacing)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            var random = new Random(seed);
            double[] values =
            [
                .. Enumerable.Range(0, 20 + random.Next(60)).Select(j => 7 * (1 + spacing * j)),
                .. Enumerable.Range(0, 150).Select(_ => 8 + 100 * random.NextDouble()),
            ];
            double target = seed % 2 == 0 ? 6.9 : values[1];
            NormalModes modes = NormalModes.Find(Matrix.Diagonal<double>(values), Matrix.Identity<double>(values.Length),
                1 + random.Next(8), target, new() { Seed = seed });
            double[] distances = [.. values.Select(value => Math.Abs(value - target)).Order()];
            Assert.That(modes.Report.Complete);
            for (int k = 0; k < modes.Count; k++)
                Assert.That(Math.Abs(modes.Values[k] - target), Is.EqualTo(distances[k]).Within(10 * modes.Uncertainties[k]), $"seed {seed}");
        }
    }

    [Test]
    public void AWarmModalSolverAllocatesNothing([Values] bool isSparse)
    {
        (Matrix<double> k, Matrix<double> m) = isSparse ? Fixed
            : (Grid(300, 1, 1, null).Compact(), Matrix.Identity<double>(300));
        using var solver = new ModalSolver(k.Rows, 6, new() { Threads = 1 });
        (double[] values, double[] shapes) = (new double[6], new double[6 * k.Rows]);
        Assert.That(Allocations.WhenWarm(() => solver.Solve(k, m, values, new(shapes, k.Rows, 6))), Is.Zero);
        Assert.That(values, Is.EqualTo((isSparse ? Values : LineValues(300)).Take(6)).Within(1e-9).Percent);
    }

    [Test]
    public void WhatIsNoDefinitePencilIsRefusedByName()
    {
        Matrix<double> swap = new double[,] { { 0, 1 }, { 1, 0 } }, signs = Matrix.Diagonal<double>(1, -1), upper =
            new double[,] { { 2, 1 }, { 0, 2 } };
        Matrix<double> loose = Matrix.Diagonal<double>(1, 2, 0);
        Assert.That(() =>
            NormalModes.Find(swap, signs, 1), Throws.ArgumentException.With.Message.Contains("not semidefinite"));
        Assert.That(() =>
            NormalModes.Find(upper, signs, 1), Throws.ArgumentException.With.Message.Contains("not symmetric"));
        Assert.That(() => NormalModes.Find(loose, loose, 1),
            Throws.TypeOf<SingularProblemException>().With.Message.Contains("common null vector"));
        Assert.That(() => (loose - Z * loose).Solve(1), Throws.TypeOf<SingularProblemException>());
        Assert.That(() => (swap - Z * signs).Solve(1, options: new() { Method = NonlinearMethod.Lanczos }),
            Throws.TypeOf<NotSupportedException>());
        Check((swap - Z * signs).Solve(2), [Complex.ImaginaryOne, -Complex.ImaginaryOne], 1e-12, 0);
    }

    /// <summary>The diagonal is positive, and the least eigenvalue is the given share of it.</summary>
    [TestCase(0.2, 1, true)]
    [TestCase(1e-9, 1, true)]
    [TestCase(0, 1, false)]
    [TestCase(-1e-9, 0, false)]
    public void DefinitenessIsNotJudgedByTheDiagonal(double least, int sign, bool isDefinite)
    {
        // Blocks of ones, with a share of the identity, in rows far apart.
        Matrix<double> blocks = Assemble(600, [.. from i in Enumerable.Range(0, 600) from k in Enumerable.Range(0,
            3) select (i, (i + 200 * k) % 600, k > 0 ? 1 : i % 200 == 7 ? 1 + least : 2)]);
        using var workspace = new Workspace("test");
        var test = new Definiteness(workspace, new(workspace));
        Assert.That(test.Of([blocks], [1]), Is.EqualTo(new Signature(sign, isDefinite)));
        Assert.That(test.Factorizations, Is.LessThanOrEqualTo(least > 0.1 ? 0 : 2));
    }

    private static void ShouldBeConfirmed(SolveResult<Eigenpair> result, Complex[] expected, Matrix metric)
    {
        Assert.That((result.Report.Method, result.Report.Certificate, result.Report.Fallback),
            Is.EqualTo(("lanczos", Certificate.Inertia, (string?)null)));
        static Complex[] Sorted(IEnumerable<Complex> values) => [.. values.OrderBy(z => z.Real + z.Imaginary)];
        Assert.That(result, Has.Count.EqualTo(expected.Length));
        foreach ((Eigenpair pair, Complex value) in result.OrderBy(pair =>
            pair.Value.Real + pair.Value.Imaginary).Zip(Sorted(expected)))
        {
            Assert.That((pair.Value - value).Magnitude,
                Is.LessThanOrEqualTo(10 * pair.Uncertainty + AssemblyError * value.Magnitude));
            Assert.That(pair.Uncertainty, Is.LessThan(1e-9 * value.Magnitude));
        }
        Assert.That(LargestCosine([.. result.Take(150).Select(pair => pair.Vector.ToArray())], metric),
            Is.LessThan(1e-11));
    }

    private static void ShouldBeOrthonormal(double[][] shapes)
    {
        Complex[,] gram = Gram([.. shapes.Select(shape => Array.ConvertAll(shape, entry => (Complex)entry))], Fixed.M);
        for (int k = 0; k < gram.Length; k++)
        {
            Assert.That(gram[k / shapes.Length, k % shapes.Length].Real,
                Is.EqualTo(k / shapes.Length == k % shapes.Length ? 1 : 0).Within(1e-12));
        }
    }
}
