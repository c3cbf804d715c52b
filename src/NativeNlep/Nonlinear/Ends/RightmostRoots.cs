using System.Globalization;
using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The rightmost roots of a delay system. <see cref="RootBounds"/> gives a rectangle that holds all roots right of a
/// line, so a count in it is a count of the half plane. Counts move the line until few more than the wanted roots lie
/// right of it, and shrink the rectangle to them. A search of that rectangle then finds them.
/// </summary>
/// <remarks>
/// A neutral system has delayed highest derivatives with matrices Nⱼ, and is refused where Σ ‖E⁻¹Nⱼ‖ e^(−τⱼr) ≥ 1 at
/// the line r. A system with fewer roots than were asked for ends as incomplete, with those that it has.
/// </remarks>
internal sealed class RightmostRoots(SplitFunction function, NonlinearOptions options, CancellationToken cancellation)
    : EndSearch(function, options, cancellation)
{
    // Shares of the unit, or of a bracket. None is a simple fraction, which would put a line through a regular spectrum.
    private const double Closely = 1.013e-3, FirstStep = 0.137, Middle = 0.487;

    // The path of a count keeps this far outside the bounds, which a root may attain.
    private const double Beyond = 1.013;

    // A line that takes more values of the determinant than this, for each hundred roots wanted, is too far left.
    private const long PatientCount = 20_000;

    // So many units right of a line, the delayed terms are twenty times smaller, and so is their part of a bound.
    private const double Decayed = 3;

    private const int MostLines = 60;

    // To find so many roots more, or to search a side of so many units, costs about as much as one more count.
    private readonly int spareRoots = EigenvalueCount.IsCheap(function) ? 6 : 20;
    private readonly double shortSide = EigenvalueCount.IsCheap(function) ? 30 : 100;

    private RootBounds bounds = null!;

    public override SolveResult<Eigenpair> Rightmost(int count) => Best(count, static z => z.Real, Bounded(() =>
    {
        // The roots nearest 0 are mostly the rightmost too, and one count then shows it.
        SolveResult<Eigenpair> some = Solve(Function, Request.Nearest(count + Spare, 0), Unnamed with { Confirm = Confirmation.Never });
        Interrupted.ThrowIf(Cancellation);
        long patience = PatientCount * (1 + count / 100);
        double line = LeftOf(some, count) ?? -FirstStep * bounds.Unit;
        HalfPlane? first = Survey(line, some, patience);
        return Options.Method == NonlinearMethod.Auto && first is { } plane && plane.Roots >= count && plane.IsExhaustedBy(some)
            ? Confirmed(some)
            : Find(MoveLine(count, line, first, at => Survey(at, some, patience)));
    }));

    public override SolveResult<Eigenpair> RightOf(double left) => Beside(left, Bounded(() =>
    {
        // A root on the line belongs to the answer, so the count passes a little left of it.
        double offset = Closely * bounds.Unit;
        return Find(Survey(left - offset, [], WindingNumber.MostEvaluations)
            ?? Survey(left - FirstStep * offset, [], PatientCount) ?? throw bounds.Refusal(left));
    }));

    private SolveResult<Eigenpair> Bounded(Func<SolveResult<Eigenpair>> find)
    {
        using var cores = Cores.Use(Options.Threads);
        using var context = new SearchContext(Function, Unnamed, Cancellation);
        try
        {
            bounds = new(context);
            return bounds.RightOf(double.MaxValue) is null ? throw bounds.Refusal(0) : find();
        }
        catch (Interrupted)
        {
            return new([], context.Monitor.Report(StopReason.Cancelled, 0));
        }
    }

    /// <summary>Null where there is no bound, or no count.</summary>
    private HalfPlane? Survey(double line, IReadOnlyList<Eigenpair> known, long patience) =>
        Box(line) is { } box && Roots(line, box, known, patience) is int roots ? new(line, box, roots) : null;

    private RootBox? Box(double line) => bounds.RightOf(line) is { } sharp
        ? new(sharp.Right + (Beyond - 1) * Math.Abs(sharp.Right), Beyond * sharp.Height)
        : null;

    /// <summary>The roots in a box. Those that are known are divided out, so that the path may pass close to them.</summary>
    private int? Roots(double line, RootBox box, IReadOnlyList<Eigenpair> known, long patience)
    {
        if (box.Right <= line)
            return 0;
        Region rectangle = new HalfPlane(line, box, 0).Rectangle;
        Complex[] divisors = [.. known.Select(pair => pair.Value).Where(z => !bounds.Mirrors || z.Imaginary >= 0)
            .SelectMany(z => bounds.Mirrors && z.Imaginary > 0 ? [z, Complex.Conjugate(z)] : new[] { z })];
        Complex[] corners = [box.Right, new(box.Right, box.Height), new(line, box.Height), line];
        int? others = Count(context => !bounds.Mirrors
            ? EigenvalueCount.InRegion(context, rectangle, divisors, margin: 0, patience)
            : WindingNumber.Count(
                Array.ConvertAll(context.Inverses.SideBySide(Function), inverse => new Func<Complex, Complex>(inverse.LogDeterminantAt)),
                [.. corners.Zip(corners.Skip(1), (from, to) => Arc.Through(from, to))],
                Array.ConvertAll(divisors, z => (z, 1)), new(Function.Poles), Cancellation, patience, isUpperHalf: true,
                ScalarFunction.TurnLength(Function.Functions, line)));
        Interrupted.ThrowIf(Cancellation);
        return others + divisors.Count(rectangle.Contains);
    }

    /// <summary>Steps left until enough roots are right of the line, and bisects while they are many more, or cannot be counted.</summary>
    private HalfPlane MoveLine(int count, double line, HalfPlane? plane, Func<double, HalfPlane?> survey)
    {
        HalfPlane? enough = null, few = null, tightest = null;
        double tooFar = double.NegativeInfinity, step = FirstStep * bounds.Unit;
        for (int lines = 1; ; lines++)
        {
            if (plane?.Roots < count)
                (few, tightest) = (plane, plane.Roots == tightest?.Roots ? tightest : plane);
            else
                (tooFar, enough) = (line, plane ?? enough);
            bool isBracketed = few?.Line - tooFar <= Closely * Math.Min(bounds.Unit, enough?.Box.Height ?? bounds.Unit);
            if (enough?.Roots <= 2L * count + spareRoots || isBracketed || lines == MostLines)
                break;
            step *= 2;
            line = few is null ? line + step : double.IsFinite(tooFar) ? tooFar + Middle * (few.Line - tooFar) : line - step;
            plane = survey(line);
        }
        return enough ?? (tightest is not null && !bounds.IsNeutral ? tightest : throw bounds.Refusal(tooFar, few is null ? ""
            : string.Create(CultureInfo.InvariantCulture, $" Right of {few.Line:G4} there are {few.Roots}, of the {count} asked for.")));
    }

    private SolveResult<Eigenpair> Find(HalfPlane plane)
    {
        if (plane.Roots == 0)
            return Confirmed(new([], new() { Method = NonlinearMethods.Name(Options.Method) }));
        double beyond = plane.Line + Decayed * bounds.Unit;
        RootBox box = plane.Box.Right > beyond && Box(beyond) is { } rest
            ? plane.Box with { Right = Math.Clamp(rest.Right, beyond, plane.Box.Right) }
            : plane.Box;
        box = box with { Height = Shortened(plane, box.Height, height => box with { Height = height }) };
        box = box with { Right = plane.Line + Shortened(plane, box.Right - plane.Line, width => box with { Right = plane.Line + width }) };

        // The count is made already. Only a search that falls short of it needs counts of its own, to see where.
        var request = Request.In((plane with { Box = box }).Rectangle);
        SolveResult<Eigenpair> found = Solve(Function, request, Options);
        if (!plane.IsExhaustedBy(found) && !found.Report.Complete && !Cancellation.IsCancellationRequested)
            found = Solve(Function, request, Options with { Confirm = Confirmation.Always });
        return plane.IsExhaustedBy(found) ? Confirmed(found)
            : found.Report.Status != StopReason.Converged ? found
            : new([.. found], found.Report with { Status = StopReason.Incomplete, Complete = false, Certificate = null });
    }

    /// <summary>About the least length of a side that leaves all the roots in the box.</summary>
    private double Shortened(HalfPlane plane, double length, Func<double, RootBox> with)
    {
        double side = shortSide * bounds.Unit;
        bool Holds(double shorter) => shorter >= length || Roots(plane.Line, with(shorter), [], PatientCount) == plane.Roots;
        return length <= side ? length : Math.Min(length, RootBox.Least(Holds, side, side) ?? length);
    }

    /// <summary>The number of roots right of a line, and a box around them.</summary>
    private sealed record HalfPlane(double Line, RootBox Box, int Roots)
    {
        public Region Rectangle => Region.Rectangle(new(Line, -Box.Height), new(Box.Right, Box.Height));

        /// <summary>Each entry of a result is an eigenvalue and each repeat is backed, so as many leave room for no other.</summary>
        public bool IsExhaustedBy(SolveResult<Eigenpair> found) => found.Count(pair => pair.Value.Real > Line) == Roots
            && found.All(pair => Math.Abs(pair.Value.Real - Line) > Thresholds.Slack * pair.Uncertainty);
    }
}
