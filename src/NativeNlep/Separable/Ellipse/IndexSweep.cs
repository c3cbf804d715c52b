using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>
/// Finds the lowest modes one by one, by their indices. The frequency rises with either index, so a row of one radial index ends at its
/// first mode beyond a cutoff, and the rows end at the first that is empty: none can be missed. Each mode is found again on finer bases.
/// </summary>
internal sealed partial class IndexSweep(Ellipse ellipse, MathieuClass[] classes, int count, ConvergenceMonitor monitor, Workspace workspace)
    : Pieces<IndexSweep.Row, IndexSweep.Extension>(monitor)
{
    private const double Finer = 1.15, LargestRefinement = 4;

    private readonly Dictionary<(int Class, int Radial), List<EllipticMode>> rows = [];

    // Whether the rows of a class, as far as this sweep has joined them, have reached an empty one.
    private readonly bool[] ended = new bool[classes.Length];
    private Bases? current;
    private int total;
    private bool failed;

    private double Allowed => Math.Clamp(Monitor.Options.Tolerance, 1e-13, 1e-11);

    public SolveResult<EllipticMode> Run()
    {
        (double cutoff, double refinement) = (1.005 * ellipse.WeylFrequency(classes, count + classes.Length), 1);
        StopReason status = StopReason.Converged;
        for (int round = 1; ; round++)
        {
            SweepRows(BasesFor(cutoff, refinement));
            if (failed && !Monitor.IsCancelled && (refinement *= 1.4) <= LargestRefinement)
                continue;
            if (total >= count && !failed)
                break;
            if ((Monitor.EndIteration(round, total, count) ?? (failed ? StopReason.Inaccurate : null)) is { } reason)
            {
                status = reason;
                break;
            }
            cutoff *= Math.Clamp(Math.Sqrt((count + 2.0) / Math.Max(total, 1)), 1.002, 1.25);
        }
        bool complete = status == StopReason.Converged && Monitor.Options.Confirm != Confirmation.Never;
        return new(Lowest(), new Outcome(status, complete ? Certificate.Index : null).Report(Monitor, 0));
    }

    protected override Extension Solve(Row row)
    {
        Bases bases = row.Bases;
        if (row.Radial > Volatile.Read(ref bases.EmptyRow[row.Class]))
            return new([], Failed: false);
        (CurveCrossing Coarse, CurveCrossing Fine) crossings = bases.Rent(row.Class);
        Extension extension = Extend(row, crossings.Coarse, crossings.Fine);
        bases.Return(row.Class, crossings);
        if (row.Known + extension.Modes.Count == 0 && !extension.Failed)
            Volatile.Write(ref bases.EmptyRow[row.Class], row.Radial);
        return extension;
    }

    // Before collocation these modes are only a yardstick.
    protected override int? CountOf(Extension extension) => Monitor.Options is EllipseOptions { Collocates: true } ? null : extension.Modes.Count;

    protected override void Join(Row row, Extension extension)
    {
        if (ended[row.Class])
            return;
        if (!rows.TryAdd((row.Class, row.Radial), extension.Modes))
            rows[(row.Class, row.Radial)].AddRange(extension.Modes);
        (total, failed) = (total + extension.Modes.Count, failed || extension.Failed);
        ended[row.Class] = row.Known + extension.Modes.Count == 0;
    }

    private EllipticMode[] Lowest()
    {
        var modes = new List<EllipticMode>(total);
        foreach (List<EllipticMode> row in rows.Values)
            modes.AddRange(row);
        modes.Sort(static (x, y) => x.ScaledOmegaSquared < y.ScaledOmegaSquared ? -1 : x.ScaledOmegaSquared > y.ScaledOmegaSquared ? 1 : (x.Parity, x.M).CompareTo((y.Parity, y.M)));

        // A circle's even and odd modes have the same frequencies, and rounding should not decide their order.
        for (int i = 1; ellipse.IsCircle && i < modes.Count; i++)
        {
            if (modes[i].Parity == Parity.Even && (modes[i].M, modes[i].R) == (modes[i - 1].M, modes[i - 1].R))
                (modes[i - 1], modes[i]) = (modes[i], modes[i - 1]);
        }
        return [.. modes.Take(count)];
    }

    /// <summary>Carries every row on to the cutoff. The long rows come first, which keeps threads and ranks evenly busy.</summary>
    private void SweepRows(Bases bases)
    {
        if (!IsSpread)
            Cores.For(2 * classes.Length, bases, static (bases, i) => bases.Problem(i));
        Array.Clear(ended);
        failed = false;

        // A wave across the minor axis has about so many half periods at the cutoff, so one round nearly always reaches an empty row.
        for (int first = 0, last = (int)(bases.Cutoff * ellipse.Minor / Math.PI) + 1; !failed && Array.IndexOf(ended, false) >= 0; (first, last) = (last + 1, last + 2))
        {
            var round = new List<Row>((last - first + 1) * classes.Length);
            for (int radial = first; radial <= last; radial++)
            {
                for (int kind = 0; kind < classes.Length; kind++)
                {
                    if (!ended[kind])
                        round.Add(rows.TryGetValue((kind, radial), out List<EllipticMode>? row) ? new(bases, kind, radial, row.Count, Trail.Of(row)) : new(bases, kind, radial, 0, default));
                }
            }
            failed = !SolveRound(round, (total, count)) || failed;
        }
    }

    private Bases BasesFor(double cutoff, double refinement)
    {
        lock (rows)
            return current is not null && (current.Cutoff, current.Refinement) == (cutoff, refinement) ? current : current = new(ellipse, classes, count, cutoff, refinement, workspace);
    }

    private Extension Extend(Row row, CurveCrossing coarse, CurveCrossing fine)
    {
        // Nothing carries over from the row that this thread took before, so the results don't depend on the threads.
        (InertiaCurves angularCurves, InertiaCurves radialCurves) = ((InertiaCurves)coarse.First, (InertiaCurves)coarse.Second);
        angularCurves.StartFrom([]);
        radialCurves.StartFrom([]);
        (MathieuClass kind, int radial, Trail trail) = (classes[row.Class], row.Radial, row.Trail);
        List<EllipticMode> modes = [];
        if (row.Known == 0 && radial == 0 && kind == MathieuClass.PiEven && ellipse.Edge == MembraneEdge.Free)
            modes.Add(new(ellipse, kind, 0, 0, 0, 0, 0));

        // An index beyond the bases belongs to a mode far above the cutoff, for which they were sized.
        for (int angular = row.Known + modes.Count; angular < Math.Min(count, angularCurves.Order) && radial < radialCurves.Order; angular++)
        {
            (double a, double mu) = Guess(trail, kind, angular, radial);
            bool found = coarse.Find(angular, radial, ref a, ref mu, Monitor.Cancellation);
            double coarseMu = mu;
            ((InertiaCurves)fine.First).StartFrom(angularCurves.Vector);
            ((InertiaCurves)fine.Second).StartFrom(radialCurves.Vector);
            found = found && fine.Find(angular, radial, ref a, ref mu, Monitor.Cancellation);
            if (found && mu > row.Bases.Cutoff * row.Bases.Cutoff)
                break;
            double error = Math.Abs(mu - coarseMu) / (2 * mu);
            if (!(found && error <= Allowed))
                return new(modes, Failed: true);
            modes.Add(new(ellipse, kind, angular, radial, a, mu, error));
            trail = trail.Then(modes[^1]);
        }
        return new(modes, Failed: false);
    }

    /// <summary>Extrapolates along the row. It starts with a wave that bounces along the minor axis.</summary>
    private (double A, double Mu) Guess(Trail trail, MathieuClass kind, int angular, int radial)
    {
        (var third, var second, var last) = trail;
        if (angular > 2)
            return (3 * (last.A - second.A) + third.A, 3 * (last.Mu - second.Mu) + third.Mu);
        if (angular == 2)
            return (2 * last.A - second.A, 2 * last.Mu - second.Mu);
        int m = kind.FirstOrder() + 2 * angular;
        double across = radial + (kind.IsEven() ? 0 : 0.5) + (ellipse.Edge == MembraneEdge.Fixed ? 0.5 : 0);
        double omega = Math.PI * across / ellipse.Minor + m + 0.5, focal = omega * Math.Sqrt(ellipse.FocusSquared);
        return (m * m + Math.Min(0, (2 * m + 1) * focal - focal * focal / 2), omega * omega);
    }

    /// <summary>The modes of one class and radial index, beyond so many that are known.</summary>
    internal readonly record struct Row(Bases Bases, int Class, int Radial, int Known, Trail Trail);

    /// <summary>The further modes of a row, and whether they end at one that the bases did not resolve.</summary>
    internal readonly record struct Extension(List<EllipticMode> Modes, bool Failed);

    /// <summary>The last three eigenvalues of a row.</summary>
    internal readonly record struct Trail((double A, double Mu) Third, (double A, double Mu) Second, (double A, double Mu) Last)
    {
        public double[] Numbers => [Third.A, Third.Mu, Second.A, Second.Mu, Last.A, Last.Mu];

        public static Trail Of(List<EllipticMode> row) => row.TakeLast(3).Aggregate(default(Trail), static (trail, mode) => trail.Then(mode));

        public Trail Then(EllipticMode mode) => new(Second, Last, (mode.A, mode.ScaledOmegaSquared));
    }

    /// <summary>The coarse and the fine discretisation of each class for one cutoff, made when they are first needed.</summary>
    internal sealed class Bases(Ellipse ellipse, MathieuClass[] classes, int count, double cutoff, double refinement, Workspace workspace)
    {
        private readonly DefiniteProblem?[] problems = new DefiniteProblem?[2 * classes.Length];
        private readonly Stack<(CurveCrossing, CurveCrossing)>[] idle = Array.ConvertAll(classes, _ => new Stack<(CurveCrossing, CurveCrossing)>());

        public double Cutoff => cutoff;

        public double Refinement => refinement;

        /// <summary>For each class, a row that is known to be empty, as all after it then are.</summary>
        public int[] EmptyRow { get; } = Array.ConvertAll(classes, _ => int.MaxValue);

        public DefiniteProblem Problem(int index) =>
            problems[index] ??= new MathieuGalerkin(ellipse, classes[index / 2], cutoff, 2.0 * count + 2, refinement * (index % 2 == 1 ? Finer : 1)).Problem;

        public (CurveCrossing Coarse, CurveCrossing Fine) Rent(int kind)
        {
            lock (idle[kind])
                return idle[kind].TryPop(out var spare) ? spare : (new(Problem(2 * kind), workspace), new(Problem(2 * kind + 1), workspace));
        }

        public void Return(int kind, (CurveCrossing, CurveCrossing) crossings)
        {
            lock (idle[kind])
                idle[kind].Push(crossings);
        }
    }
}
