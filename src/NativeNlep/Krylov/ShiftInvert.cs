using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>An operator whose eigenvalues are θ = 1 / (μ − shift), for the eigenvalues μ of some problem.</summary>
internal interface IShiftInvertOperator<T> : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The distance within which an eigenvalue cannot be told from the shift last tried.</summary>
    double Resolution { get; }

    /// <summary>The size of μ at which it outweighs the rest of the problem.</summary>
    double Scale { get; }

    /// <summary>The distance beyond which a value may be an infinite one that rounding made finite. The shift does not move for those.</summary>
    double Horizon => double.PositiveInfinity;

    /// <summary>What to tell a user whose problem is singular at every shift.</summary>
    string SingularMessage { get; }

    /// <summary>Factors for a shift. Returns false if that is an eigenvalue.</summary>
    bool TryShift(T shift);
}

/// <summary>Finds the eigenvalues nearest a target. The shift moves off the target when an eigenvalue there would drown the others.</summary>
internal static class ShiftInvert
{
    // Values of θ further apart than this lose too many digits; beyond the second ratio they are rounding error, or μ is infinite.
    private const double WidestSpread = 1e6;
    private const double Negligible = 1e-13;

    // Near a defective eigenvalue the operator's norm is this many times its largest θ, and it is the norm that drowns the others.
    private const double Nonnormal = 30;

    private const int MostSolves = 10;

    // Far more than it takes to move from rounding level to the scale. At the ends of the range of doubles a move may not grow at all.
    private const int MostFailedShifts = 40;

    // Rounding spreads a defective eigenvalue over a root of the precision, but not over this share of the scale.
    private const double Blur = 1e-2;

    public static StopReason Find<T>(PartialSchurSolver<T> solver, IShiftInvertOperator<T> op, T target, KrylovTask task, ConvergenceMonitor monitor, out T shift)
        where T : unmanaged, INumberBase<T>
    {
        double move = 0, leastMove = 0;
        for (int solves = 1, followed = 0; ; solves++)
        {
            // A cancelled search ends before it applies the operator, so it needs no factors.
            for (int failed = 0; IsEigenvalue(op, shift = target + Scalar.From<T>(move), monitor); failed++)
            {
                move = move < 3 * Blur * op.Scale && failed < MostFailedShifts ? Math.Max(Math.Min(31.7 * move, 4.1 * Blur * op.Scale), FirstMove(op)) : throw new SingularProblemException(op.SingularMessage);
                leastMove = failed > 0 ? move : leastMove;
            }

            // Without its factors, a compact operator has not even a space.
            if (op is ICompactOperator<T>)
                Interrupted.ThrowIf(monitor.Cancellation);
            StopReason status = solver.Find(op, task with { Offset = Scalar.ToComplex(target - shift), Resolution = op.Resolution }, monitor);
            if (status != StopReason.Converged)
                return status;

            (double nearest, double farthest, double radius) = Distances(solver.Result, move, op.Horizon);

            // An eigenvalue that is found at the shift wherever that goes is part of a continuum.
            // One that is a little further off still counts as there if it makes others look infinite.
            bool drowned = CountFinite(solver.Result) < solver.Result.Locked;
            bool atShift = nearest < Math.Max(op.Resolution * (drowned ? 1e4 : 1), 1e-4 * move);
            if (atShift && move > 0 && ++followed >= 2 && move > Blur * op.Scale)
                throw new SingularProblemException(op.SingularMessage);

            // Within the blur of a defective eigenvalue the operator is so large that none of its own eigenvalues stands out.
            bool blurred = farthest == 0 && drowned && solver.Result.Amplification * op.Scale > 1e8 && move < Blur * op.Scale;
            if (blurred || (atShift && followed >= 2))
                leastMove = Math.Max(Math.Min(31.7 * move, 4.1 * Blur * op.Scale), FirstMove(op));

            // A shift that has had to move may as well move far enough for the operator's norm, and not only for its largest θ.
            bool spread = farthest > WidestSpread * nearest || (move > 0 && move < 1e-4 * radius && solver.Result.Amplification * farthest > WidestSpread);
            double better = atShift ? Math.Max(3.17 * move, FirstMove(op))
                : spread || (move > 0.05 * radius && radius > 1e-6 * move) ? Math.Max(1.17e-3 * radius, 100 * op.Resolution)
                : move;
            if (!atShift && Retreat(solver.Result, nearest, farthest) is > 0 and double retreat)
                better = leastMove = Math.Max(move, nearest) * retreat;
            better = Math.Max(better, leastMove);
            if (better == move || solves == MostSolves)
                return status;
            move = better;
        }
    }

    /// <summary>How many of the locked eigenvalues belong to finite μ. They come first.</summary>
    public static int CountFinite<T>(KrylovDecomposition<T> result) where T : unmanaged, INumberBase<T>
    {
        double floor = Negligible * Dense.Largest<T>(result.Form);
        int count = 0;
        while (count < result.Locked && result.Eigenvalue(count).Magnitude > floor)
            count++;
        return count;
    }

    /// <summary>Factors for a shift. False also if the solve is cancelled.</summary>
    private static bool IsEigenvalue<T>(IShiftInvertOperator<T> op, T shift, ConvergenceMonitor monitor) where T : unmanaged, INumberBase<T>
    {
        try
        {
            return !monitor.IsCancelled && !op.TryShift(shift) && !monitor.IsCancelled;
        }
        catch (Interrupted)
        {
            return false;
        }
    }

    /// <summary>By what factor the shift should draw back from a defective eigenvalue; 0 if there is no need.</summary>
    private static double Retreat<T>(KrylovDecomposition<T> result, double nearest, double farthest) where T : unmanaged, INumberBase<T>
    {
        double spread = CountFinite(result) < result.Locked ? 1 / Negligible : result.Amplification * farthest;
        bool drowns = farthest > 0 && result.Amplification * nearest > Nonnormal && spread > WidestSpread;

        // The norm falls as the square of the distance, or faster.
        return drowns ? Math.Min(Math.Cbrt(100 * spread / WidestSpread), 50) : 0;
    }

    private static double FirstMove<T>(IShiftInvertOperator<T> op) where T : unmanaged, INumberBase<T> => 1.37e5 * op.Resolution;

    /// <summary>The least and greatest distance of a finite eigenvalue from the shift, and the greatest from the target.</summary>
    private static (double Nearest, double Farthest, double Radius) Distances<T>(KrylovDecomposition<T> result, double move, double horizon)
        where T : unmanaged, INumberBase<T>
    {
        (double nearest, double farthest, double radius) = (double.MaxValue, 0, 0);
        for (int i = CountFinite(result) - 1; i >= 0; i--)
        {
            Complex fromShift = 1 / result.Eigenvalue(i);
            if (fromShift.Magnitude > horizon)
                continue;
            (nearest, farthest) = (Math.Min(nearest, fromShift.Magnitude), Math.Max(farthest, fromShift.Magnitude));
            radius = Math.Max(radius, (fromShift + move).Magnitude);
        }
        return (nearest, farthest, radius);
    }
}
