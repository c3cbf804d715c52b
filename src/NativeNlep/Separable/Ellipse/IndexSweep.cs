using NativeNlep.LinearAlgebra;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>
/// Finds the lowest modes one by one, by their indices. The frequency rises with either index, so a row of one radial index ends at its
/// first mode beyond a cutoff, and the rows end at the first that is empty: none can be missed. Each mode is found again on finer bases.
/// </summary>
internal sealed class IndexSweep(Ellipse ellipse, MathieuClass[] classes, int count, ConvergenceMonitor monitor)
{
    private const double Finer = 1.15, LargestRefinement = 4;

    private readonly Dictionary<(int Class, int Radial), List<EllipticMode>> rows = [];
    private readonly int[] firstEmptyRow = new int[classes.Length];
    private readonly DefiniteProblem[] problems = new DefiniteProblem[2 * classes.Length];
    private double cutoff, refinement = 1;
    private int nextRow;
    private volatile bool failed;

    private double Allowed => Math.Clamp(monitor.Options.Tolerance, 1e-13, 1e-11);

    public SolveResult<EllipticMode> Run()
    {
        cutoff = 1.005 * ellipse.WeylFrequency(classes, count + classes.Length);
        StopReason status = StopReason.Converged;
        List<EllipticMode> modes;
        for (int round = 1; ; round++)
        {
            SweepRows();
            modes = [.. rows.Values.SelectMany(row => row)];
            modes.Sort(static (x, y) => (x.ScaledOmegaSquared, x.Parity, x.M).CompareTo((y.ScaledOmegaSquared, y.Parity, y.M)));
            if (failed && !monitor.IsCancelled && (refinement *= 1.4) <= LargestRefinement)
            {
                failed = false;
                continue;
            }
            if (modes.Count >= count && !failed)
                break;
            if ((monitor.EndIteration(round, modes.Count, count) ?? (failed ? StopReason.Inaccurate : null)) is { } reason)
            {
                status = reason;
                break;
            }
            cutoff *= Math.Clamp(Math.Sqrt((count + 2.0) / Math.Max(modes.Count, 1)), 1.002, 1.25);
        }
        if (ellipse.IsCircle)
            PutEvenFirst(modes);
        return new([.. modes.Take(count)], monitor.Report(status, 0, complete: status == StopReason.Converged && monitor.Options.Confirm != Confirmation.Never));
    }

    /// <summary>A circle's even and odd modes have the same frequencies, and rounding should not decide their order.</summary>
    private static void PutEvenFirst(List<EllipticMode> modes)
    {
        for (int i = 1; i < modes.Count; i++)
        {
            if (modes[i].Parity == Parity.Even && (modes[i].M, modes[i].R) == (modes[i - 1].M, modes[i - 1].R))
                (modes[i - 1], modes[i]) = (modes[i], modes[i - 1]);
        }
    }

    /// <summary>Carries every row on to the cutoff. The long rows come first, which keeps the threads evenly busy.</summary>
    private void SweepRows()
    {
        Cores.For(problems.Length, this, static (self, i) => self.problems[i] = self.Discretize(i / 2, fine: i % 2 == 1));
        Array.Fill(firstEmptyRow, int.MaxValue);
        nextRow = 0;
        Cores.For(Cores.Available, this, static (self, _) => self.TakeRows());
    }

    private DefiniteProblem Discretize(int kind, bool fine) => new MathieuGalerkin(ellipse, classes[kind], cutoff, 2.0 * count + 2, refinement * (fine ? Finer : 1)).Problem;

    private void TakeRows()
    {
        using var workspace = new Workspace(nameof(EllipticMembrane));
        var crossings = new CurveCrossing?[problems.Length];
        while (!failed)
        {
            (int radial, int kind) = Math.DivRem(Interlocked.Increment(ref nextRow) - 1, classes.Length);
            List<EllipticMode>? row;
            lock (rows)
            {
                if (radial > firstEmptyRow.Max())
                    break;
                if (radial > firstEmptyRow[kind])
                    continue;
                if (!rows.TryGetValue((kind, radial), out row))
                    rows[(kind, radial)] = row = [];
            }
            Extend(row, classes[kind], radial, crossings[2 * kind] ??= new(problems[2 * kind], workspace), crossings[2 * kind + 1] ??= new(problems[2 * kind + 1], workspace));
            lock (rows)
                firstEmptyRow[kind] = row.Count == 0 ? Math.Min(firstEmptyRow[kind], radial) : firstEmptyRow[kind];
        }
    }

    private void Extend(List<EllipticMode> row, MathieuClass kind, int radial, CurveCrossing coarse, CurveCrossing fine)
    {
        // Nothing carries over from the row that this thread took before, so the results don't depend on the threads.
        (InertiaCurves angularCurves, InertiaCurves radialCurves) = ((InertiaCurves)coarse.First, (InertiaCurves)coarse.Second);
        angularCurves.StartFrom([]);
        radialCurves.StartFrom([]);
        if (row.Count == 0 && radial == 0 && kind == MathieuClass.PiEven && ellipse.Edge == MembraneEdge.Free)
            row.Add(new(ellipse, kind, 0, 0, 0, 0, 0));

        // An index beyond the bases belongs to a mode far above the cutoff, for which they were sized.
        while (row.Count < Math.Min(count, angularCurves.Order) && radial < radialCurves.Order && !failed)
        {
            (double a, double mu) = Guess(row, kind, radial);
            bool found = coarse.Find(row.Count, radial, ref a, ref mu, monitor.Cancellation);
            double coarseMu = mu;
            ((InertiaCurves)fine.First).StartFrom(angularCurves.Vector);
            ((InertiaCurves)fine.Second).StartFrom(radialCurves.Vector);
            found = found && fine.Find(row.Count, radial, ref a, ref mu, monitor.Cancellation);
            if (found && mu > cutoff * cutoff)
                return;
            double error = Math.Abs(mu - coarseMu) / (2 * mu);
            if (found && error <= Allowed)
                row.Add(new(ellipse, kind, row.Count, radial, a, mu, error));
            else
                failed = true;
        }
    }

    /// <summary>Extrapolates along the row. It starts with a wave that bounces along the minor axis.</summary>
    private (double A, double Mu) Guess(List<EllipticMode> row, MathieuClass kind, int radial)
    {
        switch (row)
        {
            case [.., { } third, { } second, { } last]:
                return (3 * (last.A - second.A) + third.A, 3 * (last.ScaledOmegaSquared - second.ScaledOmegaSquared) + third.ScaledOmegaSquared);
            case [{ } second, { } last]:
                return (2 * last.A - second.A, 2 * last.ScaledOmegaSquared - second.ScaledOmegaSquared);
            default:
                int m = kind.FirstOrder() + 2 * row.Count;
                double across = radial + (kind.IsEven() ? 0 : 0.5) + (ellipse.Edge == MembraneEdge.Fixed ? 0.5 : 0);
                double omega = Math.PI * across / ellipse.Minor + m + 0.5, focal = omega * Math.Sqrt(ellipse.FocusSquared);
                return (m * m + Math.Min(0, (2 * m + 1) * focal - focal * focal / 2), omega * omega);
        }
    }
}
