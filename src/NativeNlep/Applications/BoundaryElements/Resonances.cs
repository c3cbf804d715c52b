using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;

namespace NativeNlep.Applications;

/// <summary>What holds on the wall of a cavity.</summary>
public enum Wall
{
    /// <summary>The field vanishes: Dirichlet's condition, solved with the single layer.</summary>
    Soft = 0,

    /// <summary>Its normal derivative vanishes: Neumann's condition, solved with the double layer plus half the identity.</summary>
    Hard = 1,
}

// The wavenumbers at which a boundary element matrix is singular, by the nonlinear solvers on its compressed form.
public abstract partial class WaveKernel
{
    // A solver may evaluate the matrix a tenth of the region's radius outside it.
    private const double Margin = 1.15;

    // An error in the matrix moves an eigenvalue, and splits a multiple one, by about as much.
    private static readonly CompressionOptions Accurate = new() { Tolerance = 1e-6 };

    /// <summary>
    /// All wavenumbers in a region at which the matrix is singular. The residuals and uncertainties are those of the
    /// compressed matrix: they leave out the errors of the compression and of the mesh.
    /// </summary>
    /// <param name="region">Where to search. The kernel must be analytic in the disk about its centre with 1.15 times its radius.</param>
    /// <param name="options">The settings of the nonlinear solver.</param>
    /// <param name="compression">Those of the compression; by default with a tolerance of 1e-6.</param>
    /// <param name="cancellation">Stops either.</param>
    /// <exception cref="ConvergenceException">The solve stopped short, and <see cref="SolverOptions.AllowPartial"/> is not set.</exception>
    public SolveResult<Eigenpair> Resonances(Region region, NonlinearOptions? options = null, CompressionOptions? compression = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(region);
        return Resonances(region, options, compression ?? ForResonances(options), check: null, cancellation);
    }

    internal static CompressionOptions ForResonances(NonlinearOptions? options) =>
        options is null ? Accurate : Accurate with { Threads = options.Threads, Seed = options.Seed };

    /// <summary>The time limit of the solver's options covers a check of the mesh and the compression too.</summary>
    internal SolveResult<Eigenpair> Resonances(Region region, NonlinearOptions? options, CompressionOptions compression,
        Action<CancellationToken>? check, CancellationToken cancellation)
    {
        options ??= NonlinearOptions.Default;
        using var trace = SolveTrace.Start("resonances", Order);
        using var deadline = Deadline.Start(options, ref cancellation);
        SolveResult<Eigenpair> result;
        try
        {
            check?.Invoke(cancellation);
            result = Compressed(region, compression, cancellation)
                .Solve(region, options with { TimeLimit = null, AllowPartial = true }, cancellation);
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            result = new([], new() { Method = NonlinearMethods.Name(options.Method), Status = StopReason.TimeLimit });
        }
        return trace.End(deadline.Explain(result)).Checked(options);
    }

    private BlackBoxProblem Compressed(Region region, CompressionOptions compression, CancellationToken cancellation)
    {
        int n = Order, size = MemoryLimit.Entries<Complex>(n, n);
        WidebandMatrix band = Compress(Region.Disk(region.Centre, Margin * region.Radius), compression, cancellation);

        // The extracted matrix has other eigenvalues. Written out, it has its phase again and is exactly analytic, as it would not be if compressed anew.
        return new(n)
        {
            Evaluate = wavenumber =>
            {
                Complex[] entries = GC.AllocateUninitializedArray<Complex>(size);
                band.Rebuild(wavenumber).CopyTo(new(entries, n, n));
                return Matrix.View(entries, n, n);
            },
        };
    }
}

public sealed partial class TriangleMesh
{
    /// <summary>
    /// The wavenumbers between two bounds at which the inside of a closed surface resonates, ascending, a multiple one repeated. Each vector has a value for each triangle:
    /// the normal derivative of the field on a soft wall, and the field on a hard one. The imaginary parts are errors of the mesh.
    /// </summary>
    /// <exception cref="ArgumentException">The mesh is too coarse, or a hard wall is not closed, or its normals do not point out of the cavity.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short, and <see cref="SolverOptions.AllowPartial"/> is not set.</exception>
    public SolveResult<Eigenpair> Resonances(double lowest, double highest, Wall wall = Wall.Soft, NonlinearOptions? options = null, CancellationToken cancellation = default)
    {
        if (!(lowest >= 0 && lowest < highest))
            throw new ArgumentException($"The wavenumbers run from {lowest} to {highest}, but must ascend and not be negative.", nameof(highest));
        if (lowest == 0 && wall == Wall.Hard)
            throw new ArgumentException("Inside a hard wall a constant field has the wavenumber 0. Start above it.", nameof(lowest));

        // Not far beyond this, resonances of a hard wall drift out of the strip that is searched.
        if (highest * LongestEdge > Math.PI)
            throw new ArgumentException($"At the wavenumber {highest:G4} the longest edge, {LongestEdge:G4}, is more than half a wavelength. Refine the mesh.", nameof(highest));
        if (!Enum.IsDefined(wall))
            throw new ArgumentOutOfRangeException(nameof(wall));
        CompressionOptions compression = WaveKernel.ForResonances(options);
        Action<CancellationToken>? check = wall == Wall.Hard ? stop => RequireOutwardNormals(compression, stop) : null;

        // The mesh moves the resonances off the real axis. The strip takes them in, but not those of the outside of a convex body, which lie deeper.
        Point3[] corners = [.. Elements.SelectMany(triangle => new[] { triangle.A, triangle.B, triangle.C })];
        double depth = 1 / (corners.Aggregate(Point3.Max) - corners.Aggregate(Point3.Min)).Length;
        WaveKernel kernel = wall == Wall.Soft ? WaveKernel.SingleLayer(this) : WaveKernel.DoubleLayer(this, identity: 0.5);
        Region strip = Region.Rectangle(new(lowest, -depth), new(highest, depth));
        return kernel.Resonances(strip, options, compression, check, cancellation);
    }

    /// <summary>By Gauss's theorem the static double layer of 1 is −½ all over a closed surface whose normals point outward.</summary>
    private void RequireOutwardNormals(CompressionOptions options, CancellationToken cancellation)
    {
        Complex[] ones = [.. Elements.Select(_ => Complex.One)], sums = new Complex[ones.Length];
        WaveKernel.DoubleLayer(this, identity: 0.5).Assemble(0, options, cancellation).Apply(ones, sums);
        for (int t = 0; t < sums.Length; t++)
        {
            if (sums[t].Magnitude > 0.01 * Elements[t].AreaNormal.Length)
                throw new ArgumentException($"Seen from triangle {t}, the surface is not closed, or has normals that point into the cavity.");
        }
    }
}
