using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The ends of a polynomial's spectrum, as requests that the solver knows. The largest eigenvalues are the reciprocals
/// of those nearest 0 of the reversed polynomial. The rightmost lie in a rectangle that reaches out to the largest.
/// </summary>
internal sealed class SpectrumEnds
{
    // Up to these orders of the linearization, QZ for all is faster than a search for the largest, and than one along
    // the whole height of the spectrum.
    private const int DenseForLargest = 120, DenseForRightmost = 400;

    // The rectangle reaches this far beyond the largest modulus.
    private const double Beyond = 1.013;

    // Candidates beyond those wanted show where a count's path can pass, even behind a conjugate.
    private const int Spare = 3;

    private readonly SplitFunction function;
    private readonly NonlinearOptions options;
    private readonly CancellationToken cancellation;
    private readonly int degree, order;
    private SolveReport work;

    public SpectrumEnds(SplitFunction function, NonlinearOptions options, CancellationToken cancellation)
    {
        if (!Array.TrueForAll(function.Functions, f => f.AsRational() is { IsPolynomial: true }))
            throw new NotSupportedException("Only a linear or polynomial problem has largest and rightmost eigenvalues to ask for. Give a region, or a count and a target.");
        if (options.NormalizesByMass)
            throw new NotSupportedException("Mass-normalised modes are found near a target or in a region. For the highest, give a target above the spectrum.");
        options.RequirePlain("A search for an end of the spectrum", PieceContexts.Advice);
        (this.function, this.options, this.cancellation) = (function, options, cancellation);
        order = function.ExactOrder!.Value;
        degree = order / function.Order;
    }

    private NonlinearOptions Unnamed => options with { Method = NonlinearMethod.Auto, Start = null };

    public SolveResult<Eigenpair> Largest(int count) => Best(count, static z => z.Magnitude,
        PicksFromAll(count, DenseForLargest) ? All() : FromReversal(count, options) ?? All());

    public SolveResult<Eigenpair> Rightmost(int count) => Best(count, static z => z.Real,
        PicksFromAll(count, DenseForRightmost) || FromReversal(1, Unnamed) is not { } largest ? All()
            : RightOfSome(count, largest));

    private bool PicksFromAll(int count, int denseUpTo) => options.Method == NonlinearMethod.Dense
        || (options.Method == NonlinearMethod.Auto && (order <= denseUpTo || count >= order));

    /// <summary>
    /// Null if the leading coefficient is singular, since the infinite eigenvalues are then the nearest.
    /// </summary>
    private SolveResult<Eigenpair>? FromReversal(int count, NonlinearOptions settings)
    {
        SplitFunction reversed = function.With(Array.ConvertAll(function.Functions, Reversed));
        using (var context = new SearchContext(reversed, Unnamed, default))
        {
            if (Regularity.IsSingularAt(context, 0))
                return null;
        }
        SolveResult<Eigenpair> nearest = Solve(reversed, Request.Nearest(count, 0), settings with { Start = null });
        return nearest.Any(pair => pair.Value.Magnitude <= Thresholds.Slack * pair.Uncertainty)
            && nearest.Report.Status != StopReason.Cancelled
            ? null
            : new([.. nearest.Select(Reciprocal)], nearest.Report);
    }

    /// <summary>Any so many eigenvalues bound the real parts of the rightmost from below.</summary>
    private SolveResult<Eigenpair> RightOfSome(int count, SolveResult<Eigenpair> largest)
    {
        if (largest is not [Eigenpair outermost] || largest.Report.Status != StopReason.Converged)
            return new([], largest.Report);
        double radius = Beyond * (outermost.Value.Magnitude + Thresholds.Slack * outermost.Uncertainty);
        bool isRealSpectrum = degree == 1 && largest.Report.Method == NonlinearMethods.Name(NonlinearMethod.Lanczos);
        if (isRealSpectrum && options.Method is NonlinearMethod.Auto or NonlinearMethod.Lanczos)
            return Within(Solve(function, Request.Nearest(count, radius), options), largest);

        // Mostly they are those nearest 0, as for a diffusion, or else those nearest the right end of the real axis.
        double left = -radius;
        foreach (double target in (ReadOnlySpan<double>)[0, radius])
        {
            SolveResult<Eigenpair> some = Solve(function, Request.Nearest(Math.Min(count + Spare, order), target),
                Unnamed with { Confirm = Confirmation.Never });
            if (some.Report.Status == StopReason.Cancelled)
                return some;
            if (LeftOf(some, count) is not double edge || edge <= left)
                continue;
            left = edge;
            if (options.Method == NonlinearMethod.Auto && HoldsNoOther(Rectangle(left, radius), some))
            {
                bool confirms = options.Confirm != Confirmation.Never;
                SolveReport report = some.Report with
                {
                    Status = StopReason.Converged,
                    Complete = confirms,
                    Certificate = confirms ? Certificate.Winding : null,
                };
                return Within(new([.. some], report), largest);
            }
        }
        return Within(Solve(function, Request.In(Rectangle(left, radius)), options), largest);
    }

    /// <summary>A real part that so many of these values exceed, halfway to the next.</summary>
    private static double? LeftOf(SolveResult<Eigenpair> pairs, int count)
    {
        if (pairs.Count < count)
            return null;
        Eigenpair last = pairs.OrderByDescending(pair => pair.Value.Real).ElementAt(count - 1);
        double edge =
            last.Value.Real - Thresholds.Slack * last.Uncertainty - Thresholds.PathMargin * last.Value.Magnitude;
        return (edge + pairs.Select(pair => pair.Value.Real).Where(real => real < edge).DefaultIfEmpty(edge).Max()) / 2;
    }

    /// <summary>The rectangle around the part of a disk about 0 that lies right of a real part.</summary>
    private static Region Rectangle(double left, double radius)
    {
        double height = Math.Sqrt((radius - Math.Max(left, 0)) * (radius + Math.Max(left, 0)));
        return Region.Rectangle(new(left, -height), new(radius, height));
    }

    private bool HoldsNoOther(Region region, SolveResult<Eigenpair> known)
    {
        using var cores = Cores.Use(options.Threads);
        using var context = new SearchContext(function, Unnamed, cancellation);
        int? missing = EigenvalueCount.InRegion(context, region, known.Select(pair => pair.Value), margin: 0);
        work = work with { Factorizations = work.Factorizations + context.Monitor.Factorizations };
        return missing == 0;
    }

    /// <summary>A count within a radius confirms no more than the radius is confirmed.</summary>
    private static SolveResult<Eigenpair> Within(SolveResult<Eigenpair> result, SolveResult<Eigenpair> largest) =>
        largest.Report.Complete ? result
            : new([.. result], result.Report with { Complete = false, Certificate = null });

    private SolveResult<Eigenpair> All()
    {
        if (order > DenseMethod.LargestOrder && options.Method != NonlinearMethod.Dense)
        {
            throw new NotSupportedException("The leading coefficient is singular, or all eigenvalues are wanted. Only dense QZ then finds an end of the spectrum, "
                + $"up to order {DenseMethod.LargestOrder}. Give a region, or a count and a target.");
        }
        return Solve(function, Request.All, options);
    }

    private SolveResult<Eigenpair> Solve(SplitFunction problem, Request request, NonlinearOptions settings)
    {
        using var solver = new NonlinearSolver(problem, request, settings, cancellation);
        SolveResult<Eigenpair> result = solver.Solve();
        work = new()
        {
            Iterations = work.Iterations + result.Report.Iterations,
            OperatorApplications = work.OperatorApplications + result.Report.OperatorApplications,
            Factorizations = work.Factorizations + result.Report.Factorizations,
        };
        return result;
    }

    private SolveResult<Eigenpair> Best(int count, Func<Complex, double> merit, SolveResult<Eigenpair> result)
    {
        Eigenpair[] best =
            [.. Ties.Sorted(result, pair => (-merit(pair.Value), pair.Value), upperFirst: true).Take(count)];
        SolveReport report = result.Report with
        {
            Iterations = work.Iterations,
            OperatorApplications = work.OperatorApplications,
            Factorizations = work.Factorizations,
        };
        bool isShort = best.Length < count && report.Status == StopReason.Converged;
        StopReason shortage = report.Certificate == Certificate.Degree ? StopReason.TooFewEigenvalues
            : StopReason.Incomplete;
        return new(best, isShort ? report with { Status = shortage, Complete = false, Certificate = null } : report);
    }

    /// <summary>wᵈ f(1 / w).</summary>
    private ScalarFunction Reversed(ScalarFunction f)
    {
        RationalForm form = f.AsRational()!;
        ScalarFunction Term(int power) => form.Numerator[power] / form.Denominator[0] * (power == degree ? 1.0
            : ScalarFunction.Pow(ScalarFunction.Z, degree - power));
        return Enumerable.Range(0, form.Numerator.Length).Where(power =>
            form.Numerator[power] != 0).Select(Term).DefaultIfEmpty(0.0).Aggregate((sum, term) => sum + term);
    }

    /// <summary>
    /// T(z) = zᵈ R(1 / z), so that the vectors and the backward error stay, and yᴴT′x is −zᵈ⁻² yᴴR′x.
    /// </summary>
    private Eigenpair Reciprocal(Eigenpair pair)
    {
        double size = 1 / pair.Value.Magnitude;
        return new(pair.Value.Imaginary == 0 ? 1 / pair.Value.Real
            : 1 / pair.Value, pair.Vector.ToArray(), pair.Residual)
        {
            Uncertainty = (pair.Uncertainty * size + Scalar.Epsilon) * size,
            LeftVector = pair.LeftVector,
            ConditionNumber = pair.ConditionNumber * Math.Pow(size, 2 - degree),
        };
    }
}
