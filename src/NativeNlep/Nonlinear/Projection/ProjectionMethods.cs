using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>Sets the projection methods up, in real arithmetic where the problem is real at the target.</summary>
internal static class ProjectionMethods
{
    /// <param name="run">The solve.</param>
    /// <param name="centre">The target, or the centre of the region.</param>
    /// <param name="radius">A length that goes with it.</param>
    /// <param name="region">The region, if one is searched.</param>
    public static ILocalMethod Create(NonlinearRun run, Complex centre, double radius, Region? region)
    {
        bool real = run.Function.IsRealAt(centre + 0.1371 * radius) && run.Function.IsRealAt(centre - 0.0719 * radius);
        if (run.Method == NonlinearMethod.Interpolation)
            return real ? new InterpolationMethod<double>(run) : new InterpolationMethod<Complex>(run);
        InertiaCount? numbering = run.Method == NonlinearMethod.Safeguarded ? RequireNumbering(run, centre, radius, region) : region is null ? null : InertiaCount.IfWanted(run, region);
        return numbering?.Terms.IsReal ?? real ? new NonlinearArnoldi<double>(run, numbering) : new NonlinearArnoldi<Complex>(run, numbering);
    }

    public static InertiaCount RequireNumbering(NonlinearRun run, Complex centre, double radius, Region? region)
    {
        const string Advice = "The method nonlinear-arnoldi takes any problem.";
        if (centre.Imaginary != 0)
            throw new NotSupportedException($"Only real eigenvalues can be numbered, so the target or region must lie on the real axis. {Advice}");
        run.RequireSplit();
        InertiaCount count = InertiaCount.Near(run, centre.Real, radius)
            ?? throw new NotSupportedException($"To number the eigenvalues, every term of T(z) must be symmetric or Hermitian for real z. {Advice}");
        return (region is null ? count.Monotonicity.Over(centre.Real - 1e-4 * radius, centre.Real + 1e-4 * radius) is not null : InertiaCount.Over(run, region) is not null) ? count
            : throw new NotSupportedException($"The eigenvalues cannot be numbered here: T′(z) is not shown to keep one sign, or the region may hold some that are not real. {Advice}");
    }
}
