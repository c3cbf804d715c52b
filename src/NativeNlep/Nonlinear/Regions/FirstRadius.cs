using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The first disk in which to search for the eigenvalues nearest a target.</summary>
internal static class FirstRadius
{
    private const int MostProjected = 40;

    /// <summary>
    /// The distance at which T(σ) + (z − σ) T′(σ) has enough eigenvalues, by the Ritz values of a short Arnoldi run,
    /// and less where the functions change too much over it, or where the projection of T on that Krylov space has too many.
    /// </summary>
    public static double Estimate(SearchContext context, int count, Complex target)
    {
        MatrixFunction function = context.Function;
        double radius = context.Unit(target) / 8, floor = 1e-6 * target.Magnitude;
        if (!function.CanApply || context.Monitor.IsCancelled)
            return radius;
        radius = function.Focus(target, radius, isGuess: true);
        Complex shift = target;
        if (function.Split is { } formula && (formula.Norm(target) == 0 || !Array.TrueForAll(formula.Functions, f => Complex.IsFinite(f.Evaluate(target) + f.Derivative(target)))))
            shift += 1e-3 * radius;

        // At an eigenvalue the other Ritz values would be rounding errors.
        double[] distances = RitzDistances(context, shift, count, out SplitFunction? projected);
        double resolution = function.Resolution(shift);
        if (distances is [double first, ..] && first < Math.Max(1e-12 * Math.Max(distances[^1], radius), 1e3 * resolution))
        {
            floor = Math.Max(floor, 1e6 * resolution);
            distances = RitzDistances(context, shift + Math.Max(1e-5 * radius, 1e5 * resolution), count, out projected);
        }
        if (distances.Length > 0)
        {
            double last = distances[Math.Min(count, distances.Length) - 1], next = distances[Math.Min(count, distances.Length - 1)];
            radius = Math.Max(Math.Clamp((last + next) / 2, 1.1 * last, 1.5 * last), Math.Max(floor, 1e-3 * Math.Min(next, radius)));
        }
        for (int halvings = 0; halvings < 100 && function.Split is { } split && Growth.Swings(split, shift, radius); halvings++)
            radius /= 2;
        radius = function.Focus(target, radius, isGuess: true);
        return projected is null ? radius : Math.Max(Shrink(projected, target, radius, count, context.Monitor.Cancellation), Math.Min(floor, radius));
    }

    /// <summary>Bisects for the radius within which a small problem has the eigenvalues that are wanted.</summary>
    private static double Shrink(SplitFunction small, Complex target, double radius, int count, CancellationToken cancellation)
    {
        using var context = new SearchContext(small, null, cancellation);
        (double low, double high) = (0, radius);
        for (int step = 0; step < 12 && high > 1.03 * low && !cancellation.IsCancellationRequested; step++, radius = (low + high) / 2)
        {
            int? inside = EigenvalueCount.InRegion(context, Region.Disk(target, radius / 1.02), []);
            (low, high) = inside < count ? (radius, high) : (low, radius);
        }
        return high;
    }

    private static double[] RitzDistances(SearchContext context, Complex shift, int count, out SplitFunction? projected)
    {
        projected = null;
        using var scratch = Scratch.Open();
        int n = context.Function.Order, steps = Math.Min(n, Math.Min(3 * count / 2 + 4, 150));
        MatrixSpan<Complex> basis = scratch.Matrix<Complex>(n, steps + 1), hessenberg = scratch.Matrix<Complex>(steps + 1, steps);
        ShiftedInverse inverse = context.Inverses.Shared(context.Function);
        inverse.Factor(shift);
        hessenberg.Clear();
        GramSchmidt.Randomize(basis[.., ..1], 0, ref context.Random);
        for (int j = 0; j < steps; j++)
        {
            if (context.Monitor.IsCancelled)
                return [];
            context.Function.Apply<Complex>(shift, 1, basis.Column(j), basis.Column(j + 1));
            inverse.Solve<Complex>(basis.Column(j + 1));
            if (!double.IsFinite(Vectors.Largest<Complex>(basis.Column(j + 1))))
                return [0];
            GramSchmidt.Extend(basis[.., ..(j + 2)], j + 1, hessenberg[..(j + 2), j..(j + 1)], ref context.Random);
        }
        if (context.Function.Split is { } split && split.ExactOrder != n)
            projected = split.Project(basis[.., (steps == n ? 0 : 1)..Math.Min(steps == n ? n : steps + 1, MostProjected)]);
        var values = new Complex[steps];
        Lapack.Geev(hessenberg[..steps, ..], values);
        double largest = values.Max(Complex.Abs);
        return [.. values.Where(value => value.Magnitude > 1e-14 * largest).Select(value => 1 / value.Magnitude).Order()];
    }
}
