using NativeNlep.Approximation;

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
        OnNumbering(start, end, null, (_, _, _, slices) => (slices[0].Before + 1, slices.Sum(slice => slice.Count)), _ => throw new OperationCanceledException(cancellation), cancellation);

    /// <summary>The eigenvalue with a number, by the method <c>safeguarded</c>, on an interval as for <see cref="Numbers"/>.</summary>
    /// <exception cref="NotSupportedException">The eigenvalues cannot be numbered on the interval.</exception>
    /// <exception cref="ArgumentOutOfRangeException">No eigenvalue on the interval has that number.</exception>
    public SolveResult<Eigenpair> SolveNumber(int number, double start, double end, NonlinearOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = StartTrace();
        return trace.End(OnNumbering(start, end, options, (run, inertia, region, slices) =>
        {
            (int before, int count) = (slices[0].Before, slices.Sum(slice => slice.Count));
            if (number <= before || number > before + count)
                throw new ArgumentOutOfRangeException(nameof(number), $"The number is {number}, but the interval holds {(count == 0 ? "no eigenvalue" : $"the numbers {before + 1} to {before + count}")}.");
            return SliceSearch.ByNumber(run, ProjectionMethods.Create(run, region.Centre, region.Radius, region), inertia, region, number).Checked(run.Options);
        }, run => run.Result([], StopReason.Cancelled, complete: false), cancellation));
    }

    private TResult OnNumbering<TResult>(double start, double end, NonlinearOptions? options,
        Func<NonlinearRun, InertiaCount, Region, List<Slice>, TResult> answer, Func<NonlinearRun, TResult> cancelled, CancellationToken cancellation)
    {
        if (options is { Method: not (NonlinearMethod.Auto or NonlinearMethod.Safeguarded) })
            throw new NotSupportedException($"The method {NonlinearRun.Name(options.Method)} does not find an eigenvalue by its number. The method safeguarded does.");
        options?.RequirePlain("The search for an eigenvalue by its number", "Ask for those in an interval.");
        Region region = Region.Interval(start, end);
        using var run = new NonlinearRun(Prepare(), (options ?? NonlinearOptions.Default) with { Method = NonlinearMethod.Safeguarded }, cancellation);
        using var cores = Cores.Use(run.Options.Threads);
        try
        {
            InertiaCount inertia = ProjectionMethods.RequireNumbering(run, region.Centre, region.Radius, region);
            if (inertia.Slices(region, []) is not { } slices)
                return cancelled(run);
            return slices.Count > 0 && slices.Zip(slices.Skip(1)).All(two => two.First.End == two.Second.Start)
                ? answer(run, inertia, region, slices)
                : throw new NotSupportedException("The numbering starts anew at a pole of T, or where T turns. Give an interval that ends there.");
        }
        catch (Interrupted)
        {
            return cancelled(run);
        }
    }
}
