using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Sets the projection methods up, in real arithmetic where the problem is real at the target.</summary>
internal static class ProjectionMethods
{
    // Shares of the reach: two points that no problem would single out, and the stretch around a target that must be numbered.
    private const double Right = 0.1371, Left = 0.0719, AroundTarget = 1e-4;

    /// <summary>An interval that inertia can count is searched slice by slice.</summary>
    public static ISearch Search(Setting setting)
    {
        ILocalMethod method = Create(setting);
        SearchContext context = setting.Context;
        InertiaCount? inertia = setting.Request.Region is not { } region ? null
            : context.Method == NonlinearMethod.Safeguarded ? setting.Counter.Inertia(region)
            : setting.Counter.InertiaIfWanted(region);
        return inertia is null
            ? setting.Locally(method)
            : new SliceSearch(context, method, inertia, setting.Pieces is { } pieces ? new(context, pieces) : null);
    }

    public static ILocalMethod Create(Setting setting)
    {
        (SearchContext context, Request request, double reach, NonlinearCounter counter, _) = setting;
        bool real = context.Function.IsRealAt(request.Target + Right * reach) && context.Function.IsRealAt(request.Target - Left * reach);
        if (context.Method == NonlinearMethod.Interpolation)
            return real ? new InterpolationMethod<double>(context, counter) : new InterpolationMethod<Complex>(context, counter);
        InertiaCount? numbering = context.Method == NonlinearMethod.Safeguarded ? RequireNumbering(setting)
            : request.Region is { } region ? counter.InertiaIfWanted(region)
            : null;
        return numbering?.Terms.IsReal ?? real
            ? new NonlinearArnoldi<double>(context, counter, numbering)
            : new NonlinearArnoldi<Complex>(context, counter, numbering);
    }

    public static InertiaCount RequireNumbering(Setting setting)
    {
        const string Advice = "The method nonlinear-arnoldi takes any problem.";
        (SearchContext context, Request request, double reach, NonlinearCounter counter, _) = setting;
        if (request.Target.Imaginary != 0)
            throw new NotSupportedException($"Only real eigenvalues can be numbered, so the target or region must lie on the real axis. {Advice}");
        context.RequireSplit();
        double centre = request.Target.Real;
        InertiaCount count = counter.InertiaNear(centre, reach)
            ?? throw new NotSupportedException($"To number the eigenvalues, every term of T(z) must be symmetric or Hermitian for real z. {Advice}");
        bool canNumber = request.Region is { } region
            ? counter.Inertia(region) is not null
            : count.Monotonicity.Over(centre - AroundTarget * reach, centre + AroundTarget * reach) is not null;
        return canNumber ? count : throw new NotSupportedException(
            $"The eigenvalues cannot be numbered here: T′(z) is not shown to keep one sign, or the region may hold some that are not real. {Advice}");
    }
}
