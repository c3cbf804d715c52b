using NativeNlep.Approximation;
using NativeNlep.Krylov;

namespace NativeNlep.Nonlinear;

/// <summary>Chooses the method, and hands each kind of request to the search that answers it.</summary>
internal static class NonlinearSolver
{
    public static SolveResult<Eigenpair> InRegion(NonlinearRun run, Region region) => throw Missing(run);

    public static SolveResult<Eigenpair> Nearest(NonlinearRun run, int count, Complex target) => throw Missing(run);

    public static SolveResult<Eigenpair> All(NonlinearRun run) => throw Missing(run);

    public static int? Count(NonlinearRun run, Region region) => throw Missing(run);

    private static NotSupportedException Missing(NonlinearRun run) => new($"The method {NonlinearRun.Name(run.Method)} is not available.");
}
