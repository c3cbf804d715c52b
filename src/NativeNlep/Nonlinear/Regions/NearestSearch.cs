using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Finds the eigenvalues nearest a target by searching ever larger disks around it, from one that the linearized problem suggests.</summary>
internal static class NearestSearch
{
    private const int MostDisks = 60, MostProjected = 40;

    // Where T grows like a power, the disks grow eightfold while they show nothing new. So many times over, an eigenvalue is as good as infinite.
    private const int MostIdle = 9;

    public static SolveResult<Eigenpair> Run(NonlinearRun run, ICellMethod method, int count, Complex target)
    {
        var search = new RegionSearch(run, method);
        bool IsTame(double radius) => run.Function is SplitFunction split && !Swings(split, target, 8 * radius);

        // Over a distance on which T hardly changes, empty disks say nothing about what lies further out.
        bool IsFar(double radius) => !run.Function.CanApply || radius > run.Function.Resolution(target) / Scalar.Epsilon;
        double radius = FirstRadius(run, count, target), searched = 0;

        // The threads leave their mark on the last digits, and the cells of a checkpoint must not depend on them.
        if (search.IsSpread)
            radius = Math.ScaleB(Math.Ceiling(Math.ScaleB(1.001 * radius, 8 - Math.ILogB(radius))), Math.ILogB(radius) - 8);
        run.Balance(target, radius);
        int Within(double distance) => search.Found.Count(pair => (pair.Value - target).Magnitude <= distance);
        for (int disks = 0, idle = 0; disks < MostDisks && (idle < MostIdle || !IsTame(radius)) && Within(searched) < count; disks++)
        {
            if (search.Status != StopReason.Converged || Overflows(run.Function, target, radius))
                break;
            (run.Function as BlackBoxFunction)?.Focus(target, radius);

            // A disk may have seemed empty only because T is all rounding error on it, as it is around a defective eigenvalue.
            search = search.Found.Count == 0 && !search.Complete ? new(run, method) : search;
            search.Search(Region.Disk(target, radius), nearest: count);
            (int before, searched) = (Within(searched), radius);

            // The number may grow exponentially with the radius, as for delays, so the step is the one over which it last doubled.
            double[] distances = [.. search.Found.Select(pair => (pair.Value - target).Magnitude).Where(distance => distance <= searched).Order()];
            double doubling = distances.Length < 4 ? radius / 2 : radius - distances[distances.Length / 2 - 1];
            idle = distances.Length == before && IsFar(radius) ? idle + 1 : 0;
            radius = distances.Length == before && IsTame(radius) ? 8 * radius : radius + Math.Clamp(doubling * Math.Log2((count + 2.0) / (distances.Length + 0.5)), radius / 8, radius);
        }
        StopReason status = search.Status != StopReason.Converged || Within(searched) >= count ? search.Status
            : IsFar(searched) ? StopReason.TooFewEigenvalues : StopReason.Incomplete;
        IEnumerable<Candidate> nearest = Ties.Sorted(search.Found, pair => ((pair.Value - target).Magnitude, pair.Value), upperFirst: true).Take(count);
        return run.Result(nearest.Select(run.Pair), status, search.Complete);
    }

    /// <summary>
    /// The distance at which T(σ) + (z − σ) T′(σ) has enough eigenvalues, by the Ritz values of a short Arnoldi run,
    /// and less where the functions change too much over it, or where the projection of T on that Krylov space has too many.
    /// </summary>
    private static double FirstRadius(NonlinearRun run, int count, Complex target)
    {
        MatrixFunction function = run.Function;
        double radius = Math.Max(target.Magnitude, 1) / 8, floor = 1e-6 * target.Magnitude;
        if (!function.CanApply || run.Monitor.IsCancelled)
            return radius;
        radius = (function as BlackBoxFunction)?.Focus(target, radius, isGuess: true) ?? radius;
        Complex shift = target;
        if (function is SplitFunction formula && (formula.Norm(target) == 0 || !Array.TrueForAll(formula.Functions, f => Complex.IsFinite(f.Evaluate(target) + f.Derivative(target)))))
            shift += 1e-3 * radius;

        // At an eigenvalue the other Ritz values would be rounding errors.
        double[] distances = RitzDistances(run, shift, count, out SplitFunction? projected);
        double resolution = function.Resolution(shift);
        if (distances is [double first, ..] && first < Math.Max(1e-12 * Math.Max(distances[^1], radius), 1e3 * resolution))
        {
            floor = Math.Max(floor, 1e6 * resolution);
            distances = RitzDistances(run, shift + Math.Max(1e-5 * radius, 1e5 * resolution), count, out projected);
        }
        if (distances.Length > 0)
        {
            double last = distances[Math.Min(count, distances.Length) - 1], next = distances[Math.Min(count, distances.Length - 1)];
            radius = Math.Max(Math.Clamp((last + next) / 2, 1.1 * last, 1.5 * last), Math.Max(floor, 1e-3 * Math.Min(next, radius)));
        }
        for (int halvings = 0; halvings < 100 && function is SplitFunction split && Swings(split, shift, radius); halvings++)
            radius /= 2;
        radius = (function as BlackBoxFunction)?.Focus(target, radius, isGuess: true) ?? radius;
        return projected is null ? radius : Math.Max(Shrink(projected, target, radius, count, run.Monitor.Cancellation), Math.Min(floor, radius));
    }

    /// <summary>Bisects for the radius within which a small problem has the eigenvalues that are wanted.</summary>
    private static double Shrink(SplitFunction small, Complex target, double radius, int count, CancellationToken cancellation)
    {
        using var run = new NonlinearRun(small, null, cancellation);
        (double low, double high) = (0, radius);
        for (int step = 0; step < 12 && high > 1.03 * low && !cancellation.IsCancellationRequested; step++, radius = (low + high) / 2)
        {
            int? inside = EigenvalueCount.InRegion(run, Region.Disk(target, radius / 1.02), []);
            (low, high) = inside < count ? (radius, high) : (low, radius);
        }
        return high;
    }

    private static double[] RitzDistances(NonlinearRun run, Complex shift, int count, out SplitFunction? projected)
    {
        projected = null;
        using var scratch = Scratch.Open();
        int n = run.Function.Order, steps = Math.Min(n, Math.Min(3 * count / 2 + 4, 150));
        MatrixSpan<Complex> basis = scratch.Matrix<Complex>(n, steps + 1), hessenberg = scratch.Matrix<Complex>(steps + 1, steps);
        ShiftedInverse inverse = run.SharedInverse(run.Function);
        inverse.Factor(shift);
        hessenberg.Clear();
        GramSchmidt.Randomize(basis[.., ..1], 0, ref run.Random);
        for (int j = 0; j < steps; j++)
        {
            if (run.Monitor.IsCancelled)
                return [];
            run.Function.Apply<Complex>(shift, 1, basis.Column(j), basis.Column(j + 1));
            inverse.Solve<Complex>(basis.Column(j + 1));
            if (!double.IsFinite(Vectors.Largest<Complex>(basis.Column(j + 1))))
                return [0];
            GramSchmidt.Extend(basis[.., ..(j + 2)], j + 1, hessenberg[..(j + 2), j..(j + 1)], ref run.Random);
        }
        if (run.Function is SplitFunction split && DenseMethod.ExactOrder(split) != n)
            projected = split.Project(basis[.., (steps == n ? 0 : 1)..Math.Min(steps == n ? n : steps + 1, MostProjected)]);
        var values = new Complex[steps];
        Lapack.Geev(hessenberg[..steps, ..], values);
        double largest = values.Max(Complex.Abs);
        return [.. values.Where(value => value.Magnitude > 1e-14 * largest).Select(value => 1 / value.Magnitude).Order()];
    }

    private static IEnumerable<Complex> Circle(Complex centre, double radius) => Enumerable.Range(0, 12).Select(k => centre + Complex.FromPolarCoordinates(radius, 0.1 + k * Math.PI / 6));

    /// <summary>Whether a function grows faster than a moderate power on the way to the edge of a disk.</summary>
    public static bool Swings(SplitFunction function, Complex centre, double radius) => function.Functions.Any(f =>
        f.AsRational() is null && !(Circle(centre, radius).Max(f.Size) <= Math.Min(100 * Circle(centre, radius / 2).Max(f.Size), double.MaxValue)));

    public static bool Overflows(MatrixFunction function, Complex centre, double radius) =>
        function.CanApply && !Circle(centre, 1.1 * radius).All(z => function.Norm(z) < 1e200);
}
