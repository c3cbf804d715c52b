using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

// The eigenvalues of a symmetric or Hermitian problem by their numbers.
public sealed partial class SplitProblem
{
    /// <summary>The number of the first eigenvalue on an interval, and how many there are. The interval may end at poles, but not hold one.</summary>
    /// <remarks>
    /// T must be symmetric or Hermitian. Where T(z) increases with z, λ has the number k if 0 is the k-th largest eigenvalue of T(λ);
    /// where it decreases, the k-th smallest. The numbers on an interval are consecutive, and need not start at 1.
    /// </remarks>
    /// <exception cref="NotSupportedException">The eigenvalues cannot be numbered on the interval.</exception>
    public (int First, int Count) Numbers(double start, double end, CancellationToken cancellation = default) =>
        OnNumbering(start, end, null, (_, _, slices) => (slices[0].Before + 1, slices.Sum(slice => slice.Count)), _ => throw new OperationCanceledException(cancellation), cancellation);

    /// <summary>The eigenvalue with a number, by the method <c>safeguarded</c>, on an interval as for <see cref="Numbers"/>.</summary>
    /// <exception cref="NotSupportedException">The eigenvalues cannot be numbered on the interval.</exception>
    /// <exception cref="ArgumentOutOfRangeException">No eigenvalue on the interval has that number.</exception>
    public SolveResult<Eigenpair> SolveNumber(int number, double start, double end, NonlinearOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = StartTrace();
        return trace.End(OnNumbering(start, end, options, (solver, inertia, slices) =>
        {
            (int before, int count) = (slices[0].Before, slices.Sum(slice => slice.Count));
            if (number <= before || number > before + count)
                throw new ArgumentOutOfRangeException(nameof(number), $"The number is {number}, but the interval holds {(count == 0 ? "no eigenvalue" : $"the numbers {before + 1} to {before + count}")}.");
            return ByNumber(solver, inertia, number).Checked(solver.Setting.Context.Options);
        }, CutShort, cancellation));
    }

    private static SolveResult<Eigenpair> CutShort(NonlinearSolver solver)
    {
        SearchContext context = solver.Setting.Context;
        SolveReport report = solver.Deadline.Explain(context.Monitor.Report(StopReason.Cancelled, 0));
        return new SolveResult<Eigenpair>([], report).Checked(context.Options);
    }

    /// <summary>Searches only the slice that holds the number, and picks the eigenvalue once that slice is complete.</summary>
    private static SolveResult<Eigenpair> ByNumber(NonlinearSolver solver, InertiaCount inertia, int number)
    {
        Setting setting = solver.Setting;
        var home = new NumberedSlice(inertia, setting.Request.Region!, number);
        var search = new SliceSearch(setting.Context, ProjectionMethods.Create(setting), inertia) { IsWanted = home.Holds };
        SolveResult<Eigenpair> result = solver.Solve([new(setting.Context.Monitor.Method, () => search)], home);
        IEnumerable<Eigenpair> inside = result.Where(pair => pair.Value.Real > home.Slice.Start && pair.Value.Real <= home.Slice.End);
        Eigenpair[] picked = result.Report.Status == StopReason.Converged ? [.. inside.Skip(number - home.Slice.Before - 1).Take(1)] : [];
        return new(picked, picked.Length > 0 || result.Report.Status != StopReason.Converged ? result.Report
            : result.Report with { Status = StopReason.TooFewEigenvalues, Complete = false, Certificate = null });
    }

    private TResult OnNumbering<TResult>(double start, double end, NonlinearOptions? options,
        Func<NonlinearSolver, InertiaCount, List<Slice>, TResult> answer, Func<NonlinearSolver, TResult> cancelled,
        CancellationToken cancellation)
    {
        if (options is { Method: not (NonlinearMethod.Auto or NonlinearMethod.Safeguarded) })
            throw new NotSupportedException($"The method {NonlinearMethods.Name(options.Method)} does not find an eigenvalue by its number. The method safeguarded does.");
        options?.RequirePlain("The search for an eigenvalue by its number", "Ask for those in an interval.");
        Region region = Region.Interval(start, end);
        options = (options ?? NonlinearOptions.Default) with { Method = NonlinearMethod.Safeguarded };
        using var solver = new NonlinearSolver(Prepare(), Request.In(region), options, cancellation);
        SearchContext context = solver.Setting.Context;
        using var cores = Cores.Use(context.Options.Threads);
        try
        {
            InertiaCount inertia = ProjectionMethods.RequireNumbering(solver.Setting);
            if (inertia.Slices(region, []) is not { } slices)
                return cancelled(solver);
            return slices.Count > 0 && slices.Zip(slices.Skip(1)).All(two => two.First.End == two.Second.Start)
                ? answer(solver, inertia, slices)
                : throw new NotSupportedException("The numbering starts anew at a pole of T, or where T turns. Give an interval that ends there.");
        }
        catch (Interrupted)
        {
            return cancelled(solver);
        }
    }

    /// <summary>Counts the one slice of an interval that holds a number.</summary>
    private sealed class NumberedSlice(InertiaCount inertia, Region interval, int number) : IEigenvalueCounter
    {
        public Slice Slice { get; private set; }

        public bool Holds(Slice slice) => slice.Before < number && number <= slice.Before + slice.Count;

        public Tally? Missing(Region region, EigenvalueSet known, bool exact)
        {
            Slice = inertia.Slices(interval, KnownValue.In(known))?.Find(Holds) ?? default;
            return new(Slice.Count > 0 ? Slice.Missing : 1, Certificate.Inertia);
        }
    }
}
