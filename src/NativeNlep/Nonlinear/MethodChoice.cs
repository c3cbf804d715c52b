using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>What <c>auto</c> runs. The limits are where the measured times cross.</summary>
internal static class MethodChoice
{
    // Up to this order of the linearization, QZ on all of it is faster than a Krylov method.
    private const int DenseUpTo = 120;

    // The blocks that an approximant typically brings.
    private const int TypicalDegree = 20;

    // From this order safeguarded iteration is two or three times as fast as rational Krylov. Below it, its projected problems cost more than it saves.
    private const int SafeguardedFrom = 2000;

    // From this order, a matrix-free problem cannot afford accurate solves at all nodes of a contour.
    private const int MatrixFreeFrom = 500;

    /// <summary>The method that solves the problem whatever its eigenvalues are.</summary>
    public static NonlinearMethod General(NonlinearRun run) =>
        run.IsInexact && (run.Function.CanFactor || run.Function.Order >= MatrixFreeFrom) ? NonlinearMethod.JacobiDavidson
        : run.Function is not SplitFunction ? NonlinearMethod.Contour
        : (DenseMethod.ExactOrder(run.Function) ?? (long)TypicalDegree * run.Function.Order) <= DenseUpTo ? NonlinearMethod.Dense
        : NonlinearMethod.Aaa;

    /// <summary>Whether the nearest eigenvalues are best picked from all.</summary>
    public static bool FindsAll(NonlinearRun run, int count) => DenseMethod.ExactOrder(run.Function) is int order
        && (run.Method == NonlinearMethod.Dense || (run.Method == NonlinearMethod.Auto && !run.IsInexact && order <= Math.Clamp(3L * count, DenseUpTo, 3000)));

    /// <summary>Whether to try safeguarded iteration first, on a region or near its centre. Its result stands if inertia confirms it.</summary>
    public static bool TriesSafeguarded(NonlinearRun run, Region region) => run.Method == NonlinearMethod.Auto && run.Options.BasisSize == 0
        && run.Function.Order >= SafeguardedFrom && General(run) == NonlinearMethod.Aaa && InertiaCount.IfWanted(run, region) is not null;
}
