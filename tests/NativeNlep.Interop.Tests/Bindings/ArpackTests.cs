namespace NativeNlep.Interop.Tests.Bindings;

public class ArpackTests
{
    private const int N = 40;

    private static (ArpackStatus State, Complex[] Values, PlainMatrix Basis) Run<T>(PlainMatrix a, ArpackSettings settings,
        Func<PlainMatrix, PlainMatrix>? afterProduct = null, bool schurVectors = false) where T : unmanaged, INumberBase<T>
    {
        StridedMatrix<T> start = PlainMatrix.Random<T>(N, 1, 1), basis = PlainMatrix.Zero(N, 16);
        var values = new Complex[settings.Count + 1];
        using var run = new ArpackIteration<T>(settings, start.Span, basis.View);
        while (run.Next())
        {
            PlainMatrix product = a * PlainMatrix.Of(((ReadOnlyMatrixSpan<T>)run.Input).ToArray());
            new StridedMatrix<T>(afterProduct?.Invoke(product) ?? product).Span.CopyTo(run.Output);
        }
        int found = run.Extract(values, schurVectors);
        return (run.State, values[..found], basis.Plain.Corner(N, found));
    }

    private static void SolveLaplacian(int scale) => Run<double>(scale * KnownSpectrum.Laplacian(N), new(3))
        .Values.ShouldMatch(KnownSpectrum.LaplacianValues(N)[^3..].Select(value => scale * value));

    [Test]
    public void TheSymmetricDriverFindsEachEnd([Values] ArpackWhich which)
    {
        PlainMatrix a = KnownSpectrum.Laplacian(N);
        (ArpackStatus state, Complex[] values, PlainMatrix vectors) = Run<double>(a, new(4) { Symmetric = true, Which = which });
        Assert.That(state, Is.EqualTo(ArpackStatus.Converged));
        values.ShouldMatch(KnownSpectrum.LaplacianValues(N)[which is ArpackWhich.LargestMagnitude or ArpackWhich.LargestRealPart ? ^4.. : ..4]);
        vectors.ShouldBeEigenvectors(Side.Right, a, PlainMatrix.Identity(N), values);
    }

    [Test]
    public void TheRealDriverKeepsAConjugatePairWhole([Values(3, 4)] int count, [Values] ArpackWhich which)
    {
        PlainMatrix a = KnownSpectrum.Disguised<double>(KnownSpectrum.Rotations(N / 2));
        (_, Complex[] values, PlainMatrix stored) = Run<double>(a, new(count) { Which = which });
        values.ShouldMatch(KnownSpectrum.RotationValues(N / 2)[which is ArpackWhich.LargestMagnitude or ArpackWhich.LargestRealPart ? ^4.. : ..4]);
        Stored.Eigenvectors<double>(stored, values).ShouldBeEigenvectors(Side.Right, a, PlainMatrix.Identity(N), values);
    }

    [Test]
    public void TheComplexDriverGivesEigenvectorsOrSchurVectors([Values] bool schurVectors)
    {
        Complex[] exact = [.. Enumerable.Range(1, N).Select(k => Complex.FromPolarCoordinates(k, 0.01 * k))];
        PlainMatrix a = KnownSpectrum.Disguised<Complex>(PlainMatrix.Diagonal(exact));
        (_, Complex[] values, PlainMatrix v) = Run<Complex>(a, new(5), schurVectors: schurVectors);
        values.ShouldMatch(exact[^5..]);
        if (schurVectors)
            (v * (v.Adjoint * a * v).Upper).ShouldBe(a * v);
        else
            v.ShouldBeEigenvectors(Side.Right, a, PlainMatrix.Identity(N), values);
    }

    [Test]
    public void TheEigenvalueZeroIsNotLost([Values] bool symmetric) =>
        Run<double>(PlainMatrix.Diagonal([.. Enumerable.Range(0, N)]), new(2) { Which = ArpackWhich.SmallestRealPart, Symmetric = symmetric }).Values.ShouldMatch([0, 1]);

    [Test]
    public void StoppingShortShowsInTheState() =>
        Assert.That(Run<double>(KnownSpectrum.Laplacian(N), new(4) { MaxRestarts = 1 }).State, Is.EqualTo(ArpackStatus.RestartLimit));

    // The isolated value converges at once and the cluster does not, so the drivers must reorder what they extract.
    [Test]
    public void ARunThatStopsShortGivesThePairsThatHaveConverged([Values("symmetric", "real", "complex")] string driver, [Values(100, -100)] double isolated)
    {
        PlainMatrix a = PlainMatrix.Diagonal([isolated, .. Enumerable.Range(1, N - 1).Select(k => (Complex)(1 + 1e-3 * k))]);
        var settings = new ArpackSettings(4) { Symmetric = driver == "symmetric", MaxRestarts = 1 };
        (ArpackStatus state, Complex[] values, PlainMatrix vectors) = driver == "complex" ? Run<Complex>(a, settings) : Run<double>(a, settings);
        Assert.That(state, Is.EqualTo(ArpackStatus.RestartLimit));
        values.ShouldMatch([isolated]);
        vectors.ShouldBeEigenvectors(Side.Right, a, PlainMatrix.Identity(N), values);
    }

    [Test]
    public void NaNOnTheThirdCallIsRefusedAndTheNextRunIsUnharmed()
    {
        int calls = 0;
        Assert.That(() => Run<double>(KnownSpectrum.Laplacian(N), new(3), product => ++calls == 3 ? double.NaN * product : product),
            Throws.ArgumentException.With.Message.Contains("The operator's result has NaN in row 1"));
        Assert.That(calls, Is.EqualTo(3));
        SolveLaplacian(1);
    }

    [Test]
    public Task SixteenRunsAtOnceEachGetTheirOwnAnswer() => Task.WhenAll(Enumerable.Range(1, 16)
        .Select(scale => Task.Factory.StartNew(() => SolveLaplacian(scale), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));

    [Test]
    public void ARunInsideAnotherIsRefusedAndTheOuterOneGoesOn([Values] bool onAnotherThread)
    {
        int refusals = 0;
        void Inner() => refusals += Assert.Throws<InvalidOperationException>(() => SolveLaplacian(2))!.Message.Contains("inside another") ? 1 : 0;

        (_, Complex[] values, _) = Run<double>(KnownSpectrum.Laplacian(N), new(3), product =>
        {
            if (refusals == 0 && onAnotherThread)
                Task.Run(Inner).Wait();
            else if (refusals == 0)
                Inner();
            return product;
        });
        Assert.That(refusals, Is.EqualTo(1));
        values.ShouldMatch(KnownSpectrum.LaplacianValues(N)[^3..]);
    }

    [Test]
    public void SettingsThatArpackWouldRejectAreRefused()
    {
        PlainMatrix a = PlainMatrix.Identity(N);
        Assert.That(() => Run<double>(a, new(0)), Throws.ArgumentException);
        Assert.That(() => Run<double>(a, new(15)), Throws.ArgumentException.With.Message.Contains("15, 16 and 40"));
        Assert.That(() => Run<double>(a, new(3) { Tolerance = double.NaN }), Throws.ArgumentException);
        Assert.That(() => Run<Complex>(a, new(3) { Symmetric = true }), Throws.ArgumentException.With.Message.Contains("real operators"));
        Assert.That(() => new ArpackIteration<double>(new(1), new double[5], new(new double[20], 5, 4)).Dispose(), Throws.ArgumentException.With.Message.Contains("zero"));
    }
}
