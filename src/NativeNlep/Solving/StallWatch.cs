namespace NativeNlep;

/// <summary>Counts the iterations of a loop since it last converged on a further value or gained a digit.</summary>
internal struct StallWatch
{
    private const double Digit = 10;

    private int lastGain, mostConverged;
    private double residualToBeat;

    /// <summary>Takes note of an iteration, counted from 1, and returns how many in a row have gained nothing.</summary>
    public int Note(int iteration, int converged, double? residual)
    {
        if (iteration <= 1 || converged > mostConverged || residual < residualToBeat)
        {
            lastGain = iteration;
            mostConverged = converged;
            residualToBeat = residual / Digit ?? double.PositiveInfinity;
        }
        return iteration - lastGain;
    }
}
