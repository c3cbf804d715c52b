using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Follows the Ritz value that is being worked on, and says when to switch the shift to it and when it has converged.</summary>
internal sealed class RitzHistory(SearchContext context, NonlinearJacobiDavidsonOptions options, Complex target)
{
    // A value has settled once it is known to this share of its distance from the target.
    private const double Settled = 1e-3;

    // The shift is switched after so many steps in any case, and back if as many bring no progress.
    private const int Patience = 15;

    // A fresh start must have had so many steps to bring out a nearer eigenvalue.
    private const int LeastProbeSteps = 8;

    // A value that jumps by this share of its distance is a stray one.
    private const double Jump = 0.05;

    // A step makes progress if it leaves less than this share of the least residual.
    private const double Progress = 0.7;

    // A value is placed once its error is this share of the margin. A slow one may have so many changes still to make.
    private const double Placed = 0.02, ChangesToCome = 25;

    private (double Last, double Second, double Third) changes = (double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
    private StoppingTest test;
    private Complex value;
    private double distance, leastResidual = double.MaxValue;
    private int idleSteps;
    private bool isTesting;

    /// <summary>The iterates so far.</summary>
    public int Steps { get; private set; }

    public bool IsSwitched { get; private set; } = options.Shift == CorrectionShift.Variable;

    /// <summary>Whether to stay with this value although a nearer one may appear. A shift that was switched early is no reason to.</summary>
    public bool IsHeld => IsSwitched && (options is { Shift: CorrectionShift.Switched, SwitchAfter: 0 } || distance <= Settled * (value - target).Magnitude) && Steps > 0;

    /// <summary>Whether the last residuals are small enough, whatever the error of the value.</summary>
    public bool IsWithinTolerance { get; private set; }

    /// <summary>Whether the last value has jumped by a good part of its distance from the target.</summary>
    public bool IsStray => Steps > 1 && !(changes.Last <= Jump * (value - target).Magnitude);

    /// <summary>Whether to shift to the value of a vector without a history.</summary>
    public bool WouldSwitch(RitzVector right) =>
        options.Shift == CorrectionShift.Variable || (options.Shift == CorrectionShift.Switched && right.Distance <= Settled * (right.Value - target).Magnitude);

    /// <summary>Takes the next iterate.</summary>
    public bool HasConverged(RitzVector right, RitzVector? left, bool isSamePair)
    {
        bool continues = isSamePair && Steps > 0;
        changes = (continues ? (right.Value - value).Magnitude : double.PositiveInfinity, changes.Last, changes.Second);
        value = right.Value;
        distance = right.Distance;
        Steps++;
        double residual = Math.Max(right.BackwardError, left?.BackwardError ?? 0);
        double length = Math.Max((value - target).Magnitude, right.Noise / Thresholds.FewDigits);
        Switch(right, residual);

        // A value also stands still when the inner iteration stagnates, which only the residual shows.
        double error = Math.Max(changes.Last, distance == 0 ? 0 : distance * distance / Shares.SizeOf(value, length));
        IsWithinTolerance = residual <= Math.Max(context.Options.Tolerance, StoppingTest.Stagnation);
        if (!continues || !IsWithinTolerance)
            return isTesting = false;
        if (!isTesting)
            test = new(context, length);
        isTesting = true;
        return test.IsMet(value, residual, error);
    }

    /// <summary>Whether the value is known well enough to place it outside a disk around the target.</summary>
    public bool IsBeyond(double radius)
    {
        double margin = (value - target).Magnitude - radius;
        double error =
            Math.Min(distance, ChangesToCome * Math.Max(changes.Last, Math.Max(changes.Second, changes.Third)));
        return Steps >= LeastProbeSteps && margin > 0 && error <= Placed * Math.Min(margin, radius + margin / 2);
    }

    private void Switch(RitzVector right, double residual)
    {
        if (options.Shift != CorrectionShift.Switched)
            return;
        idleSteps = IsSwitched && residual < Progress * leastResidual ? 0 : idleSteps + 1;
        leastResidual = idleSteps == 0 ? residual : leastResidual;
        bool flips = IsSwitched ? idleSteps >= Patience || double.IsInfinity(changes.Last)
            : options.SwitchAfter > 0 ? Steps > options.SwitchAfter
            : WouldSwitch(right) || Math.Max(changes.Last, changes.Second) <= Settled * (value - target).Magnitude || idleSteps >= Patience;
        if (!flips)
            return;
        IsSwitched = !IsSwitched;
        idleSteps = 0;
        leastResidual = double.MaxValue;
    }
}
