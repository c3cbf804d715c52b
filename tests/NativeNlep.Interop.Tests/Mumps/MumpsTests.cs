using System.Runtime.CompilerServices;

namespace NativeNlep.Interop.Tests;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class MumpsTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly T Shift = Scalar.From<T>(new Complex(2.345, 0.2));

    [Test]
    public void SolvesManyColumnsWithEveryOp([Values] bool symmetric, [Values] Op op)
    {
        var grid = new MumpsGrid<T>(17, 12, symmetric, drift: symmetric ? 0 : 0.3);
        using Mumps<T> mumps = grid.Analyzed();
        foreach (T shift in (T[])[Shift, -Shift])
        {
            mumps.Factor(grid.Values(shift));
            Assert.That(grid.SolveError(mumps, shift, op, columns: 40), Is.LessThan(1e-10));
        }
    }

    [Test]
    public void GivesTheDeterminantAndTheInertia([Values] bool symmetric)
    {
        var grid = new MumpsGrid<T>(50, 43, symmetric);
        using Mumps<T> mumps = grid.Analyzed();
        foreach (T shift in (T[])[Shift, -Shift, Shift + Shift])
        {
            MumpsStatus status = mumps.Factor(grid.Values(shift));
            Complex expected = grid.Spectrum().Aggregate(Complex.Zero, (sum, value) => sum + Complex.Log(value - Scalar.ToComplex(shift)));
            Assert.That(Complex.Abs(Complex.Exp(status.LogDeterminant - expected) - 1), Is.LessThan(1e-8));
            Assert.That(status.NegativePivots, Is.EqualTo(symmetric && !Scalar.IsComplex<T>() ? grid.Spectrum().Count(value => value < Scalar.Real(shift)) : null));
            Assert.That(mumps.NullPivotRows(), Is.Empty);
        }
    }

    [Test]
    public void ListsNullPivots([Values] bool symmetric)
    {
        using var mumps = new Mumps<T>(new() { Symmetric = symmetric });
        mumps.Analyze(5, [0, 1, 2, 4, 4], [0, 1, 2, 4, 4]);
        MumpsStatus status = mumps.Factor([T.One, T.Zero, -T.One, T.One, T.One]);
        Assert.That((status.NullPivots, status.LogDeterminant.Real), Is.EqualTo((2, double.NegativeInfinity)));
        Assert.That(mumps.NullPivotRows(), Is.EquivalentTo((int[])[1, 3]));
        T[] x = [T.One, T.One, T.One, T.One, T.One];
        mumps.Solve(Op.None, x.AsSpan());
        Assert.That((double[])[Scalar.Real(x[0]), Scalar.Real(x[2]), Scalar.Real(x[4])], Is.EqualTo((double[])[1, -1, 0.5]).Within(1e-15));
        Assert.That((double[])[Scalar.Abs(x[1]), Scalar.Abs(x[3])], Is.All.InRange(1e14, 1e18));
    }

    [Test]
    public void TheZeroMatrixHasOnlyNullPivots([Values] bool symmetric)
    {
        using var mumps = new Mumps<T>(new() { Symmetric = symmetric });
        mumps.Analyze(2, [0, 1, 1], [0, 0, 1]);
        Assert.That(mumps.Factor(new T[3]).NullPivots, Is.EqualTo(2));
        Assert.That(() => mumps.Solve(Op.None, new T[2].AsSpan()), Throws.InvalidOperationException.With.Message.Contains("zero"));
        Assert.That(mumps.Factor([T.One, Shift, T.One]).NullPivots, Is.Zero);
    }

    [Test]
    public void GrowsAWorkspaceThatIsTooSmall([Values] bool symmetric)
    {
        // With a zero diagonal most pivots are put off, which the analysis has not planned for.
        var grid = new MumpsGrid<T>(60, 61, symmetric);
        using Mumps<T> mumps = grid.Analyzed(new() { ExtraWorkspacePercent = 0 });
        T shift = Scalar.From<T>(4.0);
        Assert.That(mumps.Factor(grid.Values(shift)).WorkspaceRetries, Is.Positive);
        Assert.That(grid.SolveError(mumps, shift, Op.None, columns: 2), Is.LessThan(1e-9));
        Assert.That(mumps.Factor(grid.Values(shift)).WorkspaceRetries, Is.Zero);
    }

    [Test]
    public void SixteenThreadsGetTheSameBitsAsOne()
    {
        // From order 10000 MUMPS would choose a randomised ordering if it were left to.
        Complex Run(int i)
        {
            var grid = new MumpsGrid<T>(i < 2 ? 105 : 20 + i, i < 2 ? 100 : 21, symmetric: i % 2 == 0);
            using Mumps<T> mumps = grid.Analyzed();
            Complex logDeterminant = mumps.Factor(grid.Values(Shift)).LogDeterminant;
            double error = grid.SolveError(mumps, Shift, Op.Adjoint, columns: 2);
            Assert.That(error, Is.LessThan(1e-8));
            return new(logDeterminant.Real, error);
        }

        Task<Complex>[] runs = [.. Enumerable.Range(0, 16).Select(i => Task.Factory.StartNew(() => Run(i), TaskCreationOptions.LongRunning))];
        Assert.That(Task.WhenAll(runs).Result, Is.EqualTo(Enumerable.Range(0, 16).Select(Run)));
    }

    [Test]
    public void OrdersFullAndArrowheadPatterns([Values(1, 2, 60, 20000)] int n)
    {
        // n + 1 on the diagonal, and 1 in the first row and column or, for a small order, everywhere.
        (int Row, int Column)[] places = [.. Enumerable.Range(0, n).SelectMany(i => Enumerable.Range(0, n < 100 ? i : Math.Min(i, 1)).Append(i).Select(j => (i, j)))];
        using var mumps = new Mumps<T>(new() { Symmetric = true });
        mumps.Analyze(n, [.. places.Select(place => place.Row)], [.. places.Select(place => place.Column)]);
        MumpsStatus status = mumps.Factor([.. places.Select(place => Scalar.From<T>(place.Row == place.Column ? n + 1.0 : 1.0))]);
        double expected = n < 100 ? (n - 1) * Math.Log(n) + Math.Log(2 * n) : (n - 1) * Math.Log(n + 1) + Math.Log(n + 1 - (n - 1.0) / (n + 1));
        Assert.That(status.LogDeterminant.Real, Is.EqualTo(expected).Within(1e-8));
    }

    [Test]
    public void RefusesBadArgumentsAndCallsOutOfOrder()
    {
        Assert.That(() => new Mumps<T>(new() { PivotThreshold = double.NaN }), Throws.ArgumentException.With.Message.Contains("PivotThreshold"));
        using var mumps = new Mumps<T>();
        Assert.That(() => mumps.Factor([T.One]), Throws.InvalidOperationException.With.Message.Contains("Analyze"));
        Assert.That(() => mumps.Analyze(2, [0, 2], [0, 1]), Throws.ArgumentException.With.Message.Contains("Entry 1 of rows is 2"));
        Assert.That(() => mumps.Analyze(2, [0, 1], [0]), Throws.ArgumentException);
        Assert.That(() => mumps.Analyze(2, [], []), Throws.ArgumentException);
        mumps.Analyze(2, [0, 1], [1, 0]);
        Assert.That(() => mumps.Solve(Op.None, new T[2].AsSpan()), Throws.InvalidOperationException.With.Message.Contains("Factor"));
        Assert.That(() => mumps.Factor([T.One]), Throws.ArgumentException.With.Message.Contains("2 entries"));
        Assert.That(() => mumps.Factor([T.One, Scalar.From<T>(double.NaN)]), Throws.ArgumentException.With.Message.Contains("NaN in row 2, column 1"));
        Assert.That(mumps.Factor([T.One, T.One]).LogDeterminant.Imaginary, Is.EqualTo(Math.PI));
        Assert.That(() => mumps.Solve(Op.None, new T[3].AsSpan()), Throws.ArgumentException.With.Message.Contains("3 x 1"));
        mumps.Analyze(1, [0], [0]);
        Assert.That(() => mumps.Solve(Op.None, new T[1].AsSpan()), Throws.InvalidOperationException);
        mumps.Dispose();
        Assert.That(() => mumps.Factor([T.One]), Throws.TypeOf<ObjectDisposedException>());
    }

    [Test]
    public void FinalizingOtherInstancesLeavesOneIntact()
    {
        var grid = new MumpsGrid<T>(9, 8, symmetric: false);
        using Mumps<T> kept = grid.Analyzed();
        kept.Factor(grid.Values(Shift));
        WeakReference[] abandoned = [.. Enumerable.Range(0, 30).Select(_ => Abandon(grid))];
        GC.Collect();
        Assert.That(grid.SolveError(kept, Shift, Op.None, columns: 1), Is.LessThan(1e-11));
        GC.WaitForPendingFinalizers();
        Assert.That(abandoned.Select(reference => reference.IsAlive), Is.All.False);
        Assert.That(grid.SolveError(kept, Shift, Op.None, columns: 1), Is.LessThan(1e-11));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Abandon(MumpsGrid<T> grid)
    {
        Mumps<T> mumps = grid.Analyzed();
        mumps.Factor(grid.Values(Shift));
        return new(mumps);
    }
}
