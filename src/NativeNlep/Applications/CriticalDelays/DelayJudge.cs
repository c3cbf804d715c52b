using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>Judges the crossings of either method, as solutions in the phase ωτ and the frequency.</summary>
internal sealed class DelayJudge(Workspace workspace, DelaySystem system, ConvergenceMonitor monitor)
{
    // A search has at least three digits. A solution further from its crossing is another one, with another direction.
    private const double SearchError = 1e-3;

    private readonly AxisJudge judge = new(workspace, AxisForm.Delay, [system.A, system.B, system.M], monitor);

    /// <summary>Each copy of each crossing that has stood the test. The phases are positive.</summary>
    public List<(AxisPoint Point, int Direction)> Accepted { get; } = [];

    /// <summary>Returns false if a crossing is none, or is one that was given before.</summary>
    public bool Add(CircleCrossing crossing)
    {
        double phase = -crossing.Mu.Phase;
        if (Locate(phase, crossing) is not { } point
            || !point.Parameter.Overlaps(new(phase, 0, SearchError + crossing.PhaseError))
            || !point.Omega.Overlaps(new(crossing.Omega, 0, SearchError * crossing.Omega)))
            return false;

        // The search takes the mean of a cluster, or the zero of a slope, which have more digits than a multiple root.
        bool isSimple = crossing.IsSimple && point.IsSimple;
        if (!isSimple)
            point = new(point.Parameter.MovedTo(phase), point.Omega.MovedTo(crossing.Omega), [], IsSimple: false);
        point = point with { Parameter = Positive(point.Parameter) };
        if (isSimple && Accepted.Exists(known => known.Point.IsSimple && known.Point.Overlaps(point)))
            return false;
        foreach (Complex[] vector in isSimple ? [point.Vector] : crossing.Vectors)
            Accepted.Add((point with { Vector = vector }, crossing.Direction));
        return true;
    }

    /// <summary>After a cancellation, only a crossing that its residual confirms is kept.</summary>
    private AxisPoint? Locate(double phase, CircleCrossing crossing)
    {
        try
        {
            return judge.Locate(phase, crossing.Omega, crossing.Vectors[0]);
        }
        catch (Interrupted)
        {
            return null;
        }
    }

    /// <summary>
    /// Where the phase may be 0 the delay 0 is critical, and the first positive one is a whole period.
    /// </summary>
    private static Coordinate Positive(Coordinate phase) =>
        phase.Real > Math.Min(phase.Reach, Thresholds.FewDigits) ? phase : phase with { Value = phase.Real + Math.Tau };
}
